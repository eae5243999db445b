using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Renewals;

internal sealed class DueRenewals(UarDb db, UnitOfWork work, RenewalOpener opener, TimeProvider clock, ILogger<DueRenewals> log) : IDueWork
{
    private const int Batch = 100;

    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var due = await Due(clock.GetUtcNow()).Select(grant => new OpenRenewal(grant.Id, grant.RequestId)).Take(Batch).ToListAsync(ct);
        foreach (var job in due)
        {
            try
            {
                await TakeAsync(job, queue: false, ct);
            }
            catch (Exception error) when (!ct.IsCancellationRequested && !Databases.IsOutage(error))
            {
                log.LogWarning(error, "The renewal of grant {Grant} did not open, and goes to the queue", job.GrantId);
                await TakeAsync(job, queue: true, ct);
            }
        }

        return due.Count > 0;
    }

    private Task TakeAsync(OpenRenewal job, bool queue, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var grant = (await db.Grants.FindAsync([job.GrantId], ct))!;
            if (!(grant.RenewalDueAt <= clock.GetUtcNow()))
            {
                return;
            }

            grant.RenewalDueAt = null;
            if (queue)
            {
                work.Enqueue(job);
            }
            else
            {
                await opener.OpenAsync(grant, ct);
            }
        },
        ct);

    private IQueryable<Grant> Due(DateTimeOffset by) =>
        db.Grants.Where(grant => grant.RenewalDueAt <= by).OrderBy(grant => grant.RenewalDueAt);
}
