using Microsoft.EntityFrameworkCore;
using Uar.Core.Accounts;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Instances;
using Uar.Core.Storage;
using Uar.Core.Vpn;

namespace Uar.Core.Grants;

/// <summary>Every start and end of a grant goes through here, inside the caller's unit of work, so that all else follows it.</summary>
[Scoped]
public sealed class GrantLedger(
    UarDb db, UnitOfWork work, VpnRecords vpn, RequestHistory history, AuditLog audit, Caller caller, TimeProvider clock)
{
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
        }
    }

    public Task StartAsync(Grant grant, CancellationToken ct)
    {
        grant.State = GrantState.Live;
        audit.Record("grant.started", grant.Target, Facts(grant));
        return FollowAsync(grant, ct);
    }

    public async Task EndAsync(Grant grant, string reason, CancellationToken ct)
    {
        var (now, before) = (clock.GetUtcNow(), Facts(grant));
        grant.State = GrantState.Ended;
        grant.Until = grant.Until <= now ? grant.Until : now;
        (grant.EndedBy, grant.EndReason) = (caller.Username, reason);

        // From now on the person may ask again.
        (await db.Requests.FindAsync([grant.RequestId], ct))!.DuplicateKey = null;
        audit.Record("grant.ended", grant.Target, Facts(grant), before);
        history.Add(grant.RequestId, HistoryKind.Change, $"Access ended: {reason}", caller.Username);
        await FollowAsync(grant, ct);
    }

    /// <summary>Brings the holder's VPN record and sessions in line at once, and queues the same for the directory.</summary>
    public async Task FollowAsync(Grant changed, CancellationToken ct)
    {
        if (changed.AccountId is null)
        {
            return;
        }

        var account = (await db.Accounts.FindAsync([changed.AccountId], ct))!;
        account.Touch();
        work.Enqueue(new SyncAccount(account.Id, changed.RequestId));

        var live = await LiveGrantsAsync(account, ct);
        await vpn.FollowAsync(account, live, ct);
        if (live.Count == 0 && account.Origin == AccountOrigin.Created)
        {
            db.Sessions.RemoveRange(await db.Sessions.Where(session => session.DirectoryId == account.DirectoryId).ToListAsync(ct));
        }
    }

    /// <summary>Counts changes that are not yet committed.</summary>
    public async Task<IReadOnlyList<Grant>> LiveGrantsAsync(Account account, CancellationToken ct)
    {
        await db.Grants.Where(grant => grant.AccountId == account.Id && grant.State != GrantState.Ended).LoadAsync(ct);
        return [.. db.Grants.Local.Where(grant => grant.AccountId == account.Id && grant.IsLiveAt(clock.GetUtcNow()))];
    }

    private static object Facts(Grant grant) =>
        new { grant.RequestId, grant.Person, resource = grant.ResourceKey, grant.From, grant.Until, grant.ApprovedBy, grant.EndReason };
}
