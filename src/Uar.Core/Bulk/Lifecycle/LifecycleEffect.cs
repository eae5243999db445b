using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>What an action changed about one account or VPN record, which are named as they were then.</summary>
public sealed class LifecycleEffect
{
    public string Id { get; init; } = Ids.New();

    /// <summary>Null only on an imported row.</summary>
    public string? ActionId { get; init; }

    public LifecycleAction? Action { get; init; }

    public required DateTimeOffset At { get; init; }

    public bool IsVpn { get; init; }

    /// <summary>The id of the account or VPN record.</summary>
    public required string SubjectId { get; init; }

    public required string Username { get; init; }

    public string? Name { get; init; }

    public string? Email { get; init; }

    /// <summary>disabled, enabled, revoked, restored, role_promoted or role_demoted.</summary>
    public required string Change { get; init; }

    public required string By { get; init; }

    public string? Reason { get; init; }

    public string? Notes { get; init; }

    public string? OldPortal { get; init; }

    public string? NewPortal { get; init; }

    /// <summary>Why the change could not be made in the directory.</summary>
    public string? Error { get; set; }
}
