using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Keeps records in line with the grants, inside the caller's unit of work.</summary>
[Scoped]
public sealed class VpnRecords(
    UarDb db,
    GrantLedger ledger,
    Entitlements entitlements,
    Intents intents,
    VpnLog log,
    RequestHistory history,
    AuditLog audit,
    Caller caller,
    TimeProvider clock)
{
    private static readonly CompiledQuery<string, VpnRecord> Named = new(
        (db, name) => db.VpnRecords.Where(record => record.Username == name));
    private static readonly RowsByKey<VpnRecord> OfPerson = new(db => db.VpnRecords, record => record.PersonId, UarDb.StateOf<Person>);

    private static readonly CompiledQuery<string?, string?, VpnRecord> Revoked = new((db, personId, email) => db.VpnRecords
        .Where(record => record.State == VpnState.Revoked)
        .Where(record => (personId != null && record.PersonId == personId)
            || (email != null && record.Email == email && (personId == null || record.DirectoryId == null)))
        .OrderBy(record => record.Id).Take(1));

    public async Task PreloadAsync(IEnumerable<string> personIds, CancellationToken ct)
    {
        await OfPerson.PreloadAsync(db, personIds, ct);
        await VpnRecordGrants.GivenFor.PreloadAsync(db, db.Tracked<VpnRecord>().Select(record => record.Id), ct);
    }

    public Task<List<VpnRecord>> OfAsync(string personId, CancellationToken ct) => OfPerson.OfAsync(db, personId, ct);

    public Task<VpnRecordGrants> GrantsOfAsync(VpnRecord record, CancellationToken ct) => VpnRecordGrants.OfAsync(record, db, ledger, ct);

    /// <summary>Finds a revoked record of this person, whatever its name. It is used only to refuse, so their address counts too.</summary>
    public async Task<VpnRecord?> RevokedForAsync(string? personId, string? email, CancellationToken ct) =>
        (await Revoked.ListAsync(db, personId, email, ct)).SingleOrDefault();

    /// <summary>Gives the person a record, or points their own at this request. Someone else's record is never taken over.</summary>
    /// <param name="chosenName">The VPN name that an approver chose, if any.</param>
    public async Task ProvideAsync(Person person, string requestId, string? chosenName, string portal, CancellationToken ct)
    {
        if (await RevokedForAsync(person.Id, person.Email, ct) is { } revoked)
        {
            history.Add(requestId, HistoryKind.Change, $"The VPN record {revoked.Username} stays revoked until an admin restores it");
            revoked.RequestId = revoked.PersonId == person.Id ? requestId : revoked.RequestId;
            return;
        }

        var username = chosenName ?? person.Username;
        var record = (chosenName is null ? (await OfAsync(person.Id, ct)).MaxBy(own => (own.Username == username, own.CreatedAt)) : null)
            ?? await Named.FirstOrDefaultAsync(db, username, ct);
        if (record is null)
        {
            record = new VpnRecord
            {
                Username = username,
                Name = person.Name,
                Email = person.Email,
                Portal = portal,
                CreatedAt = clock.GetUtcNow(),
            };
            log.Add(record, "A request for access was approved");
        }
        else if (record.PersonId != person.Id && record.RequestId != requestId)
        {
            throw new StepFailedException($"The VPN name '{username}' belongs to someone else. Give the request another, then retry.");
        }

        record.BelongTo(person);
        if (record.RequestId != requestId || record is { State: VpnState.Pending, FacultyApproved: false })
        {
            // The second case is an imported record, which is still pending but already names its request.
            (record.IsKeptOff, record.ChosenEnd) = (false, null);
            record.SetFacultyApproval(true, clock.GetUtcNow());
            if (!(await GrantsOfAsync(record, ct)).Covers(record.Portal, until: null))
            {
                log.SetPortal(record, portal, VpnLog.BySystem, "A request for access was approved");
            }
        }

        record.RequestId = requestId;
        audit.Record("vpn_record.provided", record.Target, new { record.Username, portal, requestId });
        await FollowAsync(person.Id, cause: null, ct);
    }

    /// <summary>Updates the holder's records after a grant has started, moved or ended.</summary>
    public async Task FollowAsync(Grant changed, CancellationToken ct)
    {
        if (changed.IsDirect && db.Entry(changed).Property(grant => grant.OverdueSince).OriginalValue is not null
            && await db.VpnGrants.FindAsync([changed.RequestId], ct) is { } own)
        {
            // The overdue date was the record's own end. Keep the new end on the record, so that a longer grant does not extend it.
            (await db.VpnRecords.FindAsync([own.RecordId], ct))!.ChosenEnd = changed.Until;
        }

        await FollowAsync(changed.PersonId, changed, ct);
    }

    /// <summary>Updates all of the person's records from their grants.</summary>
    public async Task FollowAsync(string personId, Grant? cause, CancellationToken ct)
    {
        var followed = new Dictionary<VpnRecord, VpnRecordGrants>();
        foreach (var record in await OfAsync(personId, ct))
        {
            Follow(record, followed[record] = await GrantsOfAsync(record, ct), cause);
            if (cause is { State: GrantState.Ended, OnlyGroups: null } && record.State == VpnState.Active
                && (await db.Resources.FindAsync([cause.ResourceKey], ct))?.VpnPortal == VpnPortals.Management)
            {
                DemoteUnlessCovered(record, followed[record]);
            }
        }

        await (followed.Count == 0 ? Task.CompletedTask : AssignAsync(personId, followed, ct));
    }

    /// <summary>Stores which portals the person should have, after a change to one of their records.</summary>
    public async Task AssignAsync(string? personId, CancellationToken ct)
    {
        if (personId is not null)
        {
            // What this confirms depends on all of their records, so a simultaneous change to any of them must conflict.
            await db.People.FindAsync([personId], ct);
            var records = new Dictionary<VpnRecord, VpnRecordGrants>();
            foreach (var record in await OfAsync(personId, ct))
            {
                record.Touch();
                records[record] = await GrantsOfAsync(record, ct);
            }

            await AssignAsync(personId, records, ct);
        }
    }

    /// <summary>A record is active while a grant that gives VPN access is live, unless an admin keeps it off.</summary>
    private void Follow(VpnRecord record, VpnRecordGrants recordGrants, Grant? cause)
    {
        // Conflict with an admin's simultaneous change that read the same grants.
        record.Touch();
        foreach (var live in recordGrants.Live.Where(live => live.Own is { HasStarted: false }))
        {
            Start(record, live.Grant, live.Own!, recordGrants);
        }

        if (record.IsKeptOff || record.State == VpnState.Revoked)
        {
            return;
        }

        if (recordGrants.Live.Count > 0 && !(record.ChosenEnd <= clock.GetUtcNow()))
        {
            Activate(record, recordGrants, VpnLog.BySystem, "Its grant started");
        }
        else if (record.State == VpnState.Active)
        {
            var early = cause is { EndedEarly: true } ? cause : null;
            log.SetEnd(record, early?.Until ?? record.ExpiresAt);
            log.SetState(
                record, VpnState.Disabled, early is null ? VpnLog.BySystem : caller.Username ?? VpnLog.BySystem,
                early is null ? "Its time was up" : $"Its grant ended: {early.EndReason}");
        }
    }

    internal void Activate(VpnRecord record, VpnRecordGrants recordGrants, string by, string reason)
    {
        var end = recordGrants.Grants().LatestEnd();
        log.SetEnd(record, end is null || record.ChosenEnd < end ? record.ChosenEnd : end);
        record.IsKeptOff = false;
        if (record.State != VpnState.Active)
        {
            log.SetState(record, VpnState.Active, by, reason);
        }

        // The Management portal lasts only as long as its own grant, even if a lesser grant keeps the record active.
        if (recordGrants.Given.Any(own => own is { Portal: VpnPortals.Management, HasStarted: true }))
        {
            DemoteUnlessCovered(record, recordGrants);
        }
    }

    private async Task AssignAsync(string personId, Dictionary<VpnRecord, VpnRecordGrants> records, CancellationToken ct)
    {
        (await db.People.FindAsync([personId], ct))!.Touch();
        var needed = records.Where(each => each.Key.State == VpnState.Active)
            .SelectMany(each => each.Value.Live, (each, live) => (each.Key.Portal, live.Grant.RequestId)).ToHashSet();
        foreach (var (portal, requestId) in needed)
        {
            await intents.LoadAsync(personId, requestId, ct);
            intents.Need(personId, await entitlements.OfAsync(TargetKeys.Vpn, portal, ct), requestId, isApplied: true);
        }

        var assignments = needed.Count > 0 ? intents.Of(personId) : await intents.LoadAsync(personId, requestId: null, ct);
        foreach (var assignment in assignments.Where(each => each.Target == TargetKeys.Vpn))
        {
            var isOff = !records.Keys.Any(record => record.State == VpnState.Active && record.Portal == assignment.Entitlement.Name);
            assignment.Sources.FindAll(source => !needed.Contains((assignment.Entitlement.Name, source.RequestId)))
                .ForEach(source => intents.Release(assignment, source.RequestId, isApplied: isOff));
        }
    }

    private void DemoteUnlessCovered(VpnRecord record, VpnRecordGrants recordGrants)
    {
        if (record.Portal == VpnPortals.Management && !recordGrants.Covers(VpnPortals.Management, until: null))
        {
            log.SetPortal(record, VpnPortals.Limited, VpnLog.BySystem, "Its grant of the Management portal ended");
        }
    }

    private void Start(VpnRecord record, Grant grant, VpnGrant own, VpnRecordGrants recordGrants)
    {
        (own.HasStarted, record.ChosenEnd) = (true, grant.Until);
        log.SetPortal(record, own.Portal, own.GivenBy, own.Reason);
        Activate(record, recordGrants, own.GivenBy, own.Reason);
    }
}
