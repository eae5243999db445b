using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Sync;

/// <param name="State">Waiting when the person is to be adopted.</param>
/// <param name="Groups">Normalized DNs.</param>
public sealed record SyncPlan(BatchRowState State, List<string> Groups, bool GivesVpn, string? Note = null)
{
    public static SyncPlan Skip(string why) => new(BatchRowState.Skipped, [], GivesVpn: false, why);

    /// <summary>Limits the plan to what an earlier row, from the dry run or from planning, listed.</summary>
    public SyncPlan Within(SyncRow? earlier) => this with
    {
        Groups = [.. Groups.Intersect(earlier?.FormerGroups ?? [])],
        GivesVpn = GivesVpn && earlier is { GivesVpn: true },
    } switch
    {
        { State: BatchRowState.Waiting, Groups.Count: 0, GivesVpn: false } => Skip("What is missing now was not in the plan."),
        var narrowed => narrowed,
    };
}

/// <summary>Decides what a sync does about one person. Dry runs and real runs both use it.</summary>
[Scoped]
public sealed class SyncRules(UarDb db, ManagedGroups managed, SiteSettings site, TimeProvider clock)
{
    public const string Portal = VpnPortals.Limited;

    public static string ResourceKey => VpnGrants.ResourceOf(Portal);

    public bool IsOnCampus(DirectoryAccount account) => account.Email is { } email && site.IsInternal(email);

    /// <param name="only">The one account to decide about, which needs far fewer reads; null for all accounts.</param>
    public async Task<Func<PersonRecords, SyncPlan>> ReadAsync(SyncRun run, DirectoryAccount? only, CancellationToken ct)
    {
        var grants = db.Grants.Where(grant => grant.Holder!.DirectoryId != null && grant.RemovedAt == null);
        var (blocked, names) = (db.BlockedAddresses.Where(entry => entry.IsActive), db.VpnRecords.AsQueryable());
        var undone = db.SyncRows.Where(row => row.State == BatchRowState.Undone || row.State == BatchRowState.Kept);
        if (only is not null)
        {
            undone = undone.Where(row => row.Username == only.Username);
            var untagged = only.Email?.Contains('@') == true ? Usernames.Untagged(only.Email) : null;
            grants = grants.Where(grant => grant.Holder!.DirectoryId == only.Id);
            (blocked, names) = (blocked.Where(entry => entry.Email == only.Email || entry.Email == untagged), names.Where(
                record => record.Username == only.Username));
        }

        var granted = await grants.Select(grant => new { DirectoryId = grant.Holder!.DirectoryId!, grant.Groups }).ToListAsync(ct);
        var known = new Known(
            [.. (await managed.ListAsync(ct)).Where(group => group.Resources.Contains(ResourceKey)).Select(group => group.Dn)],
            [.. granted.SelectMany(grant => grant.Groups, (grant, group) => (grant.DirectoryId, DistinguishedName.Normalize(group)))],
            await blocked.Select(entry => entry.Email).ToHashSetAsync(ct),
            await names.Select(record => record.Username).ToHashSetAsync(ct),
            [.. (await undone.Select(row => row.RequestIds).ToListAsync(ct)).SelectMany(ids => ids)]);
        return person => Decide(person, run, known);
    }

    private static string? VpnFault(string username, Known known)
    {
        try
        {
            return known.VpnNames.Contains(VpnFields.Username(username)) ? $"The VPN name '{username}' belongs to someone else." : null;
        }
        catch (RefusalException refusal)
        {
            return refusal.Message;
        }
    }

    private SyncPlan Decide(PersonRecords person, SyncRun run, Known known)
    {
        var account = person.Account!;
        var groups = account.MemberOf.Select(DistinguishedName.Normalize)
            .Where(group => known.LabGroups.Contains(group) && !known.Granted.Contains((account.Id, group))).ToList();
        var givesVpn = person.Vpn is null;
        var asked = person.Requests.FindAll(request => request.ResourceKey == ResourceKey && !known.Undone.Contains(request.Id));
        return account switch
        {
            { Enabled: false } => SyncPlan.Skip("The account is disabled."),
            _ when !account.IsUsableAt(clock.GetUtcNow()) => SyncPlan.Skip("The account has expired."),
            _ when !IsOnCampus(account) => SyncPlan.Skip("The account no longer has a campus address."),
            _ when groups.Count == 0 && !givesVpn => new SyncPlan(BatchRowState.Unchanged, [], GivesVpn: false),
            _ when account.Id == run.CreatorId => SyncPlan.Skip("Nobody gives access to themselves."),
            _ when known.Blocked.Overlaps([account.Email!, Usernames.Untagged(account.Email!)]) =>
                SyncPlan.Skip("The address is on the blocklist."),
            _ when asked.Exists(request => request.IsOpen && !request.GivesAccess) =>
                SyncPlan.Skip("A request still waits for its decision."),
            _ when !asked.Exists(request => request.GivesAccess)
                && asked.Exists(request => request.Grant == GrantState.Ended || request.Status == RequestStatus.Rejected) =>
                SyncPlan.Skip("Their access has ended or was refused, and a sync does not give it back."),
            _ when givesVpn && VpnFault(account.Username, known) is { } fault =>
                new SyncPlan(BatchRowState.Failed, [], GivesVpn: false, fault),
            _ => new SyncPlan(BatchRowState.Waiting, groups, givesVpn),
        };
    }

    /// <param name="Undone">The requests of syncs that were undone. They do not count as access that has ended.</param>
    private sealed record Known(
        HashSet<string> LabGroups,
        HashSet<(string DirectoryId, string Group)> Granted,
        HashSet<string> Blocked,
        HashSet<string> VpnNames,
        HashSet<string> Undone);
}
