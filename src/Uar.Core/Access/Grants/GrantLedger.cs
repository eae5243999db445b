using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

/// <summary>Every start and end of a grant goes through here, inside the caller's unit of work, so that all else follows it.</summary>
[Scoped]
public sealed class GrantLedger(
    UarDb db, DomainEvents events, RequestHistory history, AuditLog audit, Caller caller, SiteSettings site, TimeProvider clock)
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
        await events.PublishAsync(new GrantMoved(grant), ct);
        await FollowAsync(grant, ct);
    }

    public async Task StartAsync(Grant grant, CancellationToken ct)
    {
        grant.State = GrantState.Live;
        audit.Record("grant.started", grant.Target, Facts(grant));
        await events.PublishAsync(new GrantStarted(grant), ct);
        await FollowAsync(grant, ct);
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
        }

        grant.EndReason = grant.EndedEarly ? reason : TimeIsUp;
        await events.PublishAsync(new GrantEnded(grant), ct);
        audit.Record("grant.ended", grant.Target, Facts(grant), before);
        history.Add(grant.RequestId, HistoryKind.Change, $"Access ended: {grant.EndReason}", grant.EndedBy);
        await FollowAsync(grant, ct);
    }

    /// <summary>Tells the targets, and ends the sessions of an account that no grant keeps open.</summary>
    public async Task FollowAsync(Grant changed, CancellationToken ct)
    {
        await events.PublishAsync(new GrantChanged(changed), ct);
        if (changed.AccountId is null)
        {
            return;
        }

        var account = (await db.Accounts.FindAsync([changed.AccountId], ct))!;
        account.Touch();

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
