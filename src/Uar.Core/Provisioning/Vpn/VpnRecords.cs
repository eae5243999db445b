using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Keeps records in line with the grants, inside the caller's unit of work.</summary>
[Scoped]
public sealed class VpnRecords(UarDb db, VpnLog log, RequestHistory history, AuditLog audit, Caller caller, TimeProvider clock)
{
    private static readonly CompiledQuery<string, VpnRecord> Named = new((db, name) => db.VpnRecords.Where(record => record.Username == name));
    private static readonly CompiledQuery<string, VpnRecord> OfAccount = new((db, id) => db.VpnRecords.Where(record => record.AccountId == id));

    /// <summary>Gives the account a record, or points its own at this request. Someone else's record is never taken over.</summary>
    public async Task ProvideAsync(Request request, Account account, string portal, CancellationToken ct)
    {
        var username = request.VpnUsername ?? account.Username;
        var record = await Named.FirstOrDefaultAsync(db, username, ct);
        if (record is null)
        {
            record = new VpnRecord { Username = username, Name = request.Name, Email = request.Email, Portal = portal, CreatedAt = clock.GetUtcNow() };
            log.Add(record, "A request for access was approved");
        }
        else if (record.AccountId != account.Id && record.DirectoryId != account.DirectoryId && record.RequestId != request.Id)
        {
            throw new StepFailedException($"The VPN name '{username}' belongs to someone else. Give the request another, then retry.");
        }

        (record.AccountId, record.DirectoryId, record.DirectoryUsername) = (account.Id, account.DirectoryId, account.Username);
        if (record.State == VpnState.Revoked)
        {
            history.Add(request.Id, HistoryKind.Change, $"The VPN record {username} stays revoked until an admin restores it");
        }
        else if (record.RequestId != request.Id || record is { State: VpnState.Pending, FacultyApproved: false })
        {
            // An imported record names its request while both still wait.
            (record.IsKeptOff, record.ChosenEnd) = (false, null);
            record.SetFacultyApproval(true, clock.GetUtcNow());
            if (!(await VpnRecordGrants.OfAsync(record, db, clock.GetUtcNow(), ct)).Covers(record.Portal, until: null))
            {
                log.SetPortal(record, portal, VpnLog.BySystem, "A request for access was approved");
            }
        }

        record.RequestId = request.Id;
        audit.Record("vpn_record.provided", account.Target, new { username, portal, requestId = request.Id });
        await FollowAsync(record, cause: null, ct);
    }

    /// <summary>For a grant that has started, moved or ended.</summary>
    public async Task FollowAsync(Grant changed, CancellationToken ct)
    {
        var own = changed.IsDirect ? await db.VpnGrants.FindAsync([changed.RequestId], ct) : null;
        if (own is not null && changed is { AccountId: null, State: GrantState.Ended })
        {
            // There is no directory account to wait for.
            changed.RemovedAt = clock.GetUtcNow();
        }

        if (own is not null)
        {
            var record = (await db.VpnRecords.FindAsync([own.RecordId], ct))!;
            if (db.Entry(changed).Property(grant => grant.OverdueSince).OriginalValue is not null)
            {
                // It was the record's own end that had passed, so no longer grant of the account may carry the record on.
                record.ChosenEnd = changed.Until;
            }

            await FollowAsync(record, changed, ct);
        }
        else if (changed.AccountId is { } accountId)
        {
            await OfAccount.ListAsync(db, accountId, ct);
            foreach (var record in db.Tracked<VpnRecord>().FindAll(record => record.AccountId == accountId))
            {
                await FollowAsync(record, changed, ct);
            }
        }
        else
        {
            foreach (var record in await db.VpnRecords.Where(record => record.RequestId == changed.RequestId).ToListAsync(ct))
            {
                await FollowAsync(record, changed, ct);
            }
        }
    }

    /// <summary>A record is active while a grant that gives VPN access is live, unless an admin keeps it off.</summary>
    internal async Task FollowAsync(VpnRecord record, Grant? cause, CancellationToken ct)
    {
        // Races with an admin's change that read the same grants.
        record.Touch();
        var recordGrants = await VpnRecordGrants.OfAsync(record, db, clock.GetUtcNow(), ct);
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
            if (cause is { State: GrantState.Ended, OnlyGroups: null }
                && (await db.Resources.FindAsync([cause.ResourceKey], ct))?.VpnPortal == VpnPortals.Management)
            {
                DemoteUnlessCovered(record, recordGrants);
            }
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

        // A promotion lasts as long as its own grant, not as long as the lesser one beneath it.
        if (recordGrants.Given.Any(own => own is { Portal: VpnPortals.Management, HasStarted: true }))
        {
            DemoteUnlessCovered(record, recordGrants);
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
