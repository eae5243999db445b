using Microsoft.EntityFrameworkCore;
using Uar.Core.Accounts;
using Uar.Core.Storage;

namespace Uar.Core.Vpn;

public enum VpnState
{
    Pending,
    Active,
    Disabled,
    Revoked,
}

/// <summary>Says who may use which VPN portal. It is a record only: Uar contacts no VPN device.</summary>
[Index(nameof(Username), IsUnique = true)]
[Index(nameof(RequestId))]
public sealed class VpnRecord : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string Username { get; init; }

    public required string Name { get; set; }

    public string? Email { get; set; }

    public required string Portal { get; set; }

    public VpnState State { get; set; }

    public DateTimeOffset? ExpiresAt { get; set; }

    public string? AccountId { get; init; }

    public Account? Account { get; init; }

    /// <summary>The latest request that gave it.</summary>
    public string? RequestId { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }
}

public static class VpnPortals
{
    public const string Management = "Management";
    public const string Limited = "Limited";
    public const string External = "External";

    public static readonly IReadOnlyList<string> All = [Management, Limited, External];
}
