using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Users;

/// <param name="DirectoryId">The directory id of the account that the record is bound to.</param>
public sealed record VpnFacts(
    string Id, string Username, string Name, string? Email, string Portal,
    VpnState State, DateTimeOffset? ExpiresAt, DateTimeOffset CreatedAt,
    string? RequestId, string? DirectoryId);

/// <param name="DirectoryId">The directory id of the account that the request is bound to, or was made from.</param>
/// <param name="Grant">The state of the request's grant; null when it has given none.</param>
/// <param name="IncludesVpn">
/// True when it went through a workflow, for a resource with a VPN portal. A direct grant makes no VPN record.
/// </param>
public sealed record RequestFacts(
    string Id, string Name, string? Email, string? Username, string? DirectoryId,
    string? ResourceKey, string Status, DateTimeOffset CreatedAt,
    bool IsOpen, bool IsManual, GrantState? Grant, bool IncludesVpn)
{
    public bool GivesAccess => Grant is GrantState.Live or GrantState.Scheduled;
}

/// <summary>What the directory, the VPN records and the requests each say about one person. At least one of them says something.</summary>
public sealed class PersonRecords(string key, DirectoryAccount? account)
{
    /// <summary>
    /// The person's directory id where one is known, even if the account is gone; else a key made from a VPN record or request.
    /// </summary>
    public string Key => key;

    public DirectoryAccount? Account => account;

    public List<VpnFacts> VpnRecords { get; } = [];

    public List<RequestFacts> Requests { get; } = [];

    /// <summary>The record that counts: an active one, else the newest.</summary>
    public VpnFacts? Vpn => VpnRecords.MaxBy(record => (record.State == VpnState.Active, record.CreatedAt));

    /// <summary>The request that counts: one that gives access, else the newest.</summary>
    public RequestFacts? Request => Requests.MaxBy(request => (request.GivesAccess, request.CreatedAt));

    /// <summary>The records name an account that the directory does not list.</summary>
    public bool IsOrphaned => Account is null
        && (VpnRecords.Exists(record => record.DirectoryId is not null) || Requests.Exists(request => request.DirectoryId is not null));

    public string Username => Account?.Username ?? Vpn?.Username ?? Request!.Username ?? Request.Email ?? Request.Id;

    public string Name => Account?.Name ?? Vpn?.Name ?? Request!.Name;

    public string? Email => Account?.Email ?? Vpn?.Email ?? Request?.Email;

    /// <summary>The key of someone who is known by this record alone.</summary>
    public static string KeyOf(VpnFacts record) => $"vpn:{record.Id}";
}
