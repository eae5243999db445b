using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Grants;

/// <summary>Starts and ends grants on time, whatever their workflows say.</summary>
internal sealed class DueGrants(UarDb db, UnitOfWork work, GrantLedger ledger, AccessPreloader access, TimeProvider clock) : IDueWork
{
    private const int Batch = 100;

    public void Watch(DueRows rows, DateTimeOffset by)
    {
        rows.Add(Starting(by));
        rows.Add(Ending(by));
    }

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var due = await Ending(now).Take(Batch).Concat(Starting(now).Take(Batch)).OrderBy(grant => grant.Until)
            .Select(grant => new { grant.Id, grant.PersonId, grant.RequestId }).ToListAsync(ct);
        await work.RunTogetherAsync(
            due,
            async some =>
            {
                await access.PreloadAsync(some.Select(grant => grant.PersonId), ct);
                await db.Requests.Among(request => request.Id, some.ConvertAll(grant => grant.RequestId)).LoadAsync(ct);
                foreach (var each in some)
                {
                    await FollowClockAsync((await db.Grants.FindAsync([each.Id], ct))!, now, ct);
                }
            },
            ct);
        return due.Count >= Batch;
    }

    /// <summary>The earliest end of a live grant. The sweep wakes up for it, so that access is gone within a second.</summary>
    public Task<DateTimeOffset?> NextDueAsync(CancellationToken ct) =>
        db.Grants.Where(grant => grant.State == GrantState.Live && grant.Until != null).MinAsync(grant => grant.Until, ct);

    private IQueryable<Grant> Ending(DateTimeOffset by) =>
        db.Grants.Where(grant => grant.State == GrantState.Live && grant.Until <= by).OrderBy(grant => grant.Until);

    private IQueryable<Grant> Starting(DateTimeOffset by) =>
        db.Grants.Where(grant => grant.State == GrantState.Scheduled && grant.From <= by).OrderBy(grant => grant.From);

    private Task FollowClockAsync(Grant grant, DateTimeOffset now, CancellationToken ct) =>
        grant.State != GrantState.Ended && grant.Until <= now ? ledger.EndAsync(grant, GrantLedger.TimeIsUp, ct)
        : grant.State == GrantState.Scheduled && grant.From <= now ? ledger.StartScheduledAsync(grant, ct)
        : Task.CompletedTask;
}
