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

/// <summary>One person as the latest reading found them. It is a copy for lists: nothing is ever decided by it.</summary>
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

    /// <summary>Of all other columns, so that a reading writes only the rows that differ.</summary>
    public Guid Fingerprint { get; set; }

    public required string Username { get; init; }

    public required string Name { get; init; }

    /// <summary>Empty for none, which both databases sort alike.</summary>
    public required string Email { get; init; }

    /// <summary>Names, address and description in lower case.</summary>
    public required string SearchText { get; init; }

    public bool HasAccount { get; init; }

    public string? Dn { get; init; }

    /// <summary>The path of the account's organizational unit, from the top down: <c>People / Staff</c>.</summary>
    public string? Folder { get; init; }

    public string? Description { get; init; }

    /// <summary>This, the expiry and the creation are the account's, else the VPN record's.</summary>
    public bool Enabled { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    public DateTimeOffset? CreatedAt { get; init; }

    /// <summary>DNs.</summary>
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
