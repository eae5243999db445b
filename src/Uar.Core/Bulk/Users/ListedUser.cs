using Microsoft.EntityFrameworkCore;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Users;

public enum SyncState
{
    FullySynced,
    PartialSync,
    DirectoryOnly,
    VpnOnly,
    RequestOnly,
    Orphaned,
}

/// <summary>A cached copy of one person from the latest directory read. It is only for lists: no decision is based on it.</summary>
[Index(nameof(Username))]
[Index(nameof(Name))]
[Index(nameof(Email))]
[Index(nameof(ExpiresAt))]
[Index(nameof(CreatedAt))]
[Index(nameof(Folder))]
[Index(nameof(State), nameof(HasIssues), nameof(HasAccount), nameof(HasVpn), nameof(HasRequest), nameof(AdoptedBySync))]
public sealed class ListedUser
{
    /// <summary><see cref="PersonRecords.Key"/>.</summary>
    public required string Id { get; init; }

    /// <summary>A hash of all other columns, so that a refresh writes only the rows that changed.</summary>
    public Guid Fingerprint { get; set; }

    public required string Username { get; init; }

    public required string Name { get; init; }

    /// <summary>Empty instead of null, because SQLite and PostgreSQL sort nulls differently.</summary>
    public required string Email { get; init; }

    /// <summary>Names, address and description in lower case.</summary>
    public required string SearchText { get; init; }

    public bool HasAccount { get; init; }

    public string? Dn { get; init; }

    /// <summary>The path of the account's organizational unit, from the top down: <c>People / Staff</c>.</summary>
    public string? Folder { get; init; }

    public string? Description { get; init; }

    /// <summary>Whether the account is enabled. Without an account, this and the two dates below come from the VPN record.</summary>
    public bool Enabled { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    public DateTimeOffset? CreatedAt { get; init; }

    /// <summary>The DNs of the account's groups.</summary>
    public List<string> Groups { get; init; } = [];

    /// <summary>In lower case, for the filter.</summary>
    public List<string> GroupNames { get; init; } = [];

    public bool HasVpn { get; init; }

    public string? VpnUsername { get; init; }

    public string? VpnPortal { get; init; }

    public VpnState? VpnState { get; init; }

    public DateTimeOffset? VpnCreatedAt { get; init; }

    public bool HasRequest { get; init; }

    public string? RequestId { get; init; }

    public string? RequestStatus { get; init; }

    public DateTimeOffset? RequestCreatedAt { get; init; }

    /// <summary>An admin gave the access directly, or chose the account for it.</summary>
    public bool IsManual { get; init; }

    public SyncState State { get; init; }

    public bool HasIssues { get; init; }

    public List<string> Issues { get; init; } = [];

    /// <summary>The latest infrastructure sync that gave this person something.</summary>
    public string? AdoptedBySync { get; init; }

    public DateTimeOffset? AdoptedAt { get; init; }
}
