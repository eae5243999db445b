using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Grants;

/// <summary>Keeps a grant's request, its renewal and the workflows that run beside it in step with the grant.</summary>
internal sealed class GrantRuns(UarDb db, UnitOfWork work, RunStore runs, Waits waits, StopRenewal stopRenewal, SiteSettings site)
    : ISubscriber<GrantStarted>, ISubscriber<GrantMoved>, ISubscriber<GrantEnded>, ISubscriber<GrantRestored>
{
    public Task HandleAsync(GrantStarted happened, CancellationToken ct)
    {
        if (happened.Grant is { Until: not null } grant)
        {
            work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));
        }

        return Task.CompletedTask;
    }

    public async Task HandleAsync(GrantMoved happened, CancellationToken ct)
    {
        foreach (var run in await runs.OfGrantAsync(happened.Grant.Id, ct))
        {
            waits.Replan(run);
        }
    }

    /// <summary>
    /// Moves extensions and the renewal over to the restored grant. If the holder's leaving cancelled the renewal, the sponsor is asked
    /// again.
    /// </summary>
    public async Task HandleAsync(GrantRestored happened, CancellationToken ct)
    {
        var (grant, ended) = happened;
        (await db.Requests.Where(each => each.PersonId == ended.PersonId && each.ExtendsGrantId == ended.Id).ToListAsync(ct))
            .ForEach(extension => extension.ExtendsGrantId = grant.Id);
        if (await db.Requests.SingleOrDefaultAsync(each => each.RenewsGrantId == ended.Id
            && each.Status != RequestStatus.Cancelled, ct) is { } renewal)
        {
            renewal.RenewsGrantId = grant.Id;
        }
        else if (grant is { SponsorId: not null, TermKey: not null })
        {
            grant.RenewalDueAt = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).Of(grant).RenewalOpens;
        }
    }

    public async Task HandleAsync(GrantEnded happened, CancellationToken ct)
    {
        var grant = happened.Grant;
        if (grant.EndedEarly)
        {
            await stopRenewal.RunAsync(grant, ct);
        }

        work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));

        // From now on the person may ask again.
        (await db.Requests.FindAsync([grant.RequestId], ct))!.DuplicateKey = null;
    }
}
