using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Renewals;

/// <summary>Access that ends early must not come back later: its renewal or extension is cancelled or, if it was given, ended.</summary>
[Scoped]
public sealed class StopRenewal(UarDb db, RunStore runs, Engine engine, GrantLedger ledger, RequestHistory history)
{
    public async Task RunAsync(Grant ended, CancellationToken ct)
    {
        var following = db.Requests.Where(each => each.RenewsGrantId == ended.Id)
            .Concat(db.Requests.Where(each => each.PersonId == ended.PersonId && each.ExtendsGrantId == ended.Id));
        foreach (var id in await following.Select(each => each.Id).ToListAsync(ct))
        {
            var run = await runs.OfRequestAsync(id, ct);
            var reason = $"the access that it would {(run.Request.ExtendsGrantId is null ? "renew" : "extend")} ended early";
            if (run.Request.ClosedAt is null)
            {
                (run.Request.StoppedBy, run.Request.StopReason) = (ended.EndedBy, reason);
                history.Add(id, HistoryKind.Change, $"Stopped: {reason}", ended.EndedBy);
                await engine.CancelAsync(run, RequestStatus.Cancelled, ct);
            }
            else if (run.Grant is { State: not GrantState.Ended } next)
            {
                await ledger.EndAsync(next, reason, ct);
            }
        }
    }

    /// <summary>
    /// Someone whose access lapsed may ask anew instead of waiting. Their open renewal then closes without a mail, which would tell
    /// them that they have no access.
    /// </summary>
    public async Task SupersedeAsync(Grant fresh, CancellationToken ct)
    {
        var lapsed = db.Grants.Where(grant => grant.PersonId == fresh.PersonId
            && grant.ResourceKey == fresh.ResourceKey && grant.State == GrantState.Ended);
        var open = db.Requests.Where(each => each.ClosedAt == null && lapsed.Any(grant => grant.Id == each.RenewsGrantId));
        foreach (var id in await open.Select(each => each.Id).ToListAsync(ct))
        {
            history.Add(id, HistoryKind.Change, "Stopped: a new request has given the access again");
            await engine.CancelAsync(await runs.OfRequestAsync(id, ct), RequestStatus.Expired, ct);
        }
    }
}
