using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Makes the assignments for grants that came from elsewhere, many at a time, inside the caller's unit of work.</summary>
[Scoped]
public sealed class ExistingAccess(UarDb db, Entitlements entitlements, Intents intents, TimeProvider clock)
{
    /// <summary>The most people to pass in one call. Each is searched for among all loaded rows, so larger calls are slower.</summary>
    public const int MostAtOnce = 100;

    /// <param name="grants">Live grants, and ended ones that are not yet removed, with their holders loaded.</param>
    /// <param name="wasSeen">True when the caller has just read this access in the directory. Else the converger will look.</param>
    public async Task AddAsync(IReadOnlyList<Grant> grants, bool wasSeen, CancellationToken ct)
    {
        List<string> personIds = [.. grants.Select(grant => grant.PersonId).Distinct()];
        await db.Assignments.Include(each => each.Entitlement).Include(each => each.Sources)
            .Where(each => EF.Parameter(personIds).Contains(each.PersonId)).LoadAsync(ct);
        var fresh = grants.Where(
            grant => !intents.Of(grant.PersonId).Exists(each => each.Sources.Exists(source => source.RequestId == grant.RequestId)))
            .ToList();
        foreach (var grant in fresh.Where(grant => grant.Holder!.DirectoryId is not null))
        {
            foreach (var group in grant.Groups)
            {
                var entitlement = await entitlements.OfAsync(TargetKeys.Directory, group, ct);
                entitlement.IsMadeWhenMissing |= grant.TermGroups.Contains(group);
                Add(grant, entitlement, wasSeen);
            }
        }

        foreach (var (grant, own) in fresh.SelectMany(grant => grant.Entitlements, (grant, own) => (grant, own)))
        {
            Add(grant, (await db.Entitlements.FindAsync([own.Id], ct))!, wasSeen: false);
        }

        var records = await db.VpnRecords.Where(
            record => record.State == VpnState.Active && EF.Parameter(personIds).Contains(record.PersonId!))
            .ToListAsync(ct);
        var recordIds = records.ConvertAll(record => record.Id);
        var given = await db.VpnGrants.Where(own => EF.Parameter(recordIds).Contains(own.RecordId)).ToListAsync(ct);
        await db.Resources.LoadAsync(ct);
        foreach (var record in records)
        {
            foreach (var live in (await VpnRecordGrants.AmongAsync(record, given, grants, db, ct)).Live)
            {
                Add(live.Grant, await entitlements.OfAsync(TargetKeys.Vpn, record.Portal, ct), wasSeen);
            }
        }

        foreach (var grant in fresh.Where(grant => grant.State == GrantState.Live))
        {
            var reachesNothing = !intents.Of(grant.PersonId)
                .Exists(each => each.Sources.Exists(source => source.RequestId == grant.RequestId));
            grant.ConfirmedAt = (wasSeen && grant.Entitlements.Count == 0) || reachesNothing ? clock.GetUtcNow() : null;
        }
    }

    /// <summary>
    /// Adds one assignment for access that already exists. It queues no job, as the queues may not be running yet; the sweep checks it
    /// later.
    /// </summary>
    public Assignment Add(string personId, string requestId, bool isLive, Entitlement entitlement, bool wasSeen)
    {
        var (assignment, now) = (intents.Of(personId, entitlement), clock.GetUtcNow());
        if (assignment.Sources.Exists(source => source.RequestId == requestId && source.IsLive))
        {
            return assignment;
        }

        intents.SourceOf(assignment, requestId).IsLive = isLive;
        assignment.Want(assignment.Sources.Exists(source => source.IsLive) ? Wanted.Present : Wanted.Absent, requestId, now);
        (assignment.WasHeld, assignment.RetryAt) = (true, now);
        if (wasSeen && assignment.Wanted == Wanted.Present)
        {
            assignment.Confirm(now);
        }

        return assignment;
    }

    private void Add(Grant grant, Entitlement entitlement, bool wasSeen) =>
        Add(grant.PersonId, grant.RequestId, grant.State == GrantState.Live, entitlement, wasSeen);
}
