using Uar.Core.People.Directories;

namespace Uar.Core.Provisioning.Targets;

/// <summary>Someone who has an entitlement in a target.</summary>
/// <param name="Value">How the entitlement names them. In the directory, their account's id.</param>
/// <param name="Username">Their name in the target. Null where a listing has only ids.</param>
public sealed record Member(string Value, string? Username)
{
    /// <summary>True when they have it only in a way that is not Uar's to change, such as a nested group.</summary>
    public bool IsIndirect { get; init; }

    /// <summary>Their account in the directory. Null when none leads to them.</summary>
    public DirectoryAccount? Account { get; init; }
}

/// <summary>A connector whose target can list its entitlements and their members.</summary>
public interface IListingConnector : IConnector
{
    /// <summary>The names of entitlements that hold the text, as a resource takes them.</summary>
    Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct);

    /// <summary>All of them, never only some. One that is gone has none. Null when this target's set-up cannot list them.</summary>
    Task<IReadOnlyList<Member>?> MembersAsync(Entitlement entitlement, CancellationToken ct);
}
