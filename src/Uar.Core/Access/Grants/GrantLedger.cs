using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Renewals;
using Uar.Core.Provisioning.Accounts;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Access.Grants;

/// <summary>Every start and end of a grant goes through here, inside the caller's unit of work, so that all else follows it.</summary>
[Scoped]
public sealed class GrantLedger(
    UarDb db,
    UnitOfWork work,
    VpnRecords vpn,
    RunStore runs,
    Waits waits,
    RequestHistory history,
    AuditLog audit,
    Caller caller,
    IServiceProvider services,
    SiteSettings site,
    TimeProvider clock)
{
    public const string TimeIsUp = "its time was up";

    private static readonly CompiledQuery<string, Grant> Unended =
        new((db, accountId) => db.Grants.Where(grant => grant.AccountId == accountId && grant.State != GrantState.Ended));

    public async Task AddAsync(Grant grant, CancellationToken ct)
    {
        db.Grants.Add(grant);
        if (grant.From <= clock.GetUtcNow())
        {
            await StartAsync(grant, ct);
        }
        else
        {
            audit.Record("grant.scheduled", grant.Target, Facts(grant));
            await FollowAsync(grant, ct);
        }
    }

    /// <summary>Gives the grant other dates. The waits of its workflows move with them.</summary>
    public async Task MoveAsync(Grant grant, DateTimeOffset from, DateTimeOffset until, CancellationToken ct)
    {
        var before = Facts(grant);
        (grant.From, grant.Until) = (grant.State == GrantState.Scheduled ? from : grant.From, until);
        grant.OverdueSince = null;
        audit.Record("grant.moved", grant.Target, Facts(grant), before);
        history.Add(grant.RequestId, HistoryKind.Change, $"Access now lasts until {site.FormatEnd(until)}", caller.Username);
        foreach (var run in await runs.OfGrantAsync(grant.Id, ct))
        {
            waits.Replan(run);
        }

        await FollowAsync(grant, ct);
    }

    public Task StartAsync(Grant grant, CancellationToken ct)
    {
        grant.State = GrantState.Live;
        audit.Record("grant.started", grant.Target, Facts(grant));
        if (grant.Until is not null)
        {
            work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));
        }

        return FollowAsync(grant, ct);
    }

    /// <param name="reason">Counts only for an early end.</param>
    public async Task EndAsync(Grant grant, string reason, CancellationToken ct)
    {
        var (now, before) = (clock.GetUtcNow(), Facts(grant));
        grant.State = GrantState.Ended;
        grant.EndedEarly = !(grant.Until <= now);
        if (grant.EndedEarly)
        {
            (grant.Until, grant.EndedBy) = (now, caller.Username);

            // Looked up late, because the engine that it needs in turn needs this ledger.
            await services.GetRequiredService<StopRenewal>().RunAsync(grant, ct);
        }

        grant.EndReason = grant.EndedEarly ? reason : TimeIsUp;
        work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));

        // From now on the person may ask again.
        (await db.Requests.FindAsync([grant.RequestId], ct))!.DuplicateKey = null;
        audit.Record("grant.ended", grant.Target, Facts(grant), before);
        history.Add(grant.RequestId, HistoryKind.Change, $"Access ended: {grant.EndReason}", grant.EndedBy);
        await FollowAsync(grant, ct);
    }

    /// <summary>Brings the holder's VPN record and sessions in line at once, and queues the same for the directory.</summary>
    public async Task FollowAsync(Grant changed, CancellationToken ct)
    {
        await vpn.FollowAsync(changed, ct);
        if (changed.AccountId is null)
        {
            return;
        }

        var account = (await db.Accounts.FindAsync([changed.AccountId], ct))!;
        account.Touch();

        // The job may join a group just after the grant's end was carried out, and then fail. Its next try has to know.
        work.Enqueue(new SyncAccount(account.Id, changed.RequestId) { FormerGroups = changed.State == GrantState.Live ? [.. changed.Groups] : [] });

        var live = await LiveGrantsAsync(account, ct);
        if (live.Count == 0 && account.Origin == AccountOrigin.Created)
        {
            db.Sessions.RemoveRange(await db.Sessions.Where(session => session.DirectoryId == account.DirectoryId).ToListAsync(ct));
        }
    }

    /// <summary>Those that open the account, counting changes that are not yet committed.</summary>
    public async Task<IReadOnlyList<Grant>> LiveGrantsAsync(Account account, CancellationToken ct)
    {
        await Unended.ListAsync(db, account.Id, ct);
        return [.. db.Tracked<Grant>().Where(grant => grant.AccountId == account.Id && grant.OpensAccount && grant.IsLiveAt(clock.GetUtcNow()))];
    }

    internal static object Facts(Grant grant) => new
    {
        grant.RequestId,
        grant.Person,
        resource = grant.ResourceKey,
        grant.Groups,
        grant.From,
        grant.Until,
        grant.ApprovedBy,
        grant.EndReason,
    };
}
