using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Tasks;

/// <summary>When a period starts, sends the deputy the tasks that already wait for the absent person.</summary>
[JobName("deputy.brief")]
public sealed record BriefDeputy(string AbsentId, string Absent) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class BriefDeputyHandler(UarDb db, UnitOfWork work, Principals people, TaskMail mail) : JobHandler<BriefDeputy>
{
    protected override Task RunAsync(BriefDeputy job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var audiences = (await people.FindAsync(job.AbsentId, ct))?.Audiences ?? [];
            var waiting = await db.Tasks.AsNoTracking().Include(task => task.Request)
                .Where(task => task.State == TaskState.Open && task.Audiences.Any(audience => audiences.Contains(audience.Name)))
                .ToListAsync(ct);
            waiting.ForEach(task => mail.Ask(task.Request!, task));
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(BriefDeputy job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The deputy of {job.Absent} has not been sent the waiting requests"));
}

internal sealed class DueDeputations(UarDb db, UnitOfWork work, TimeProvider clock) : IDueWork
{
    private const int Batch = 100;

    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var due = Due(now);
        return await due.AnyAsync(ct) && await work.RunAsync(
            async () =>
            {
                var begun = await due.Take(Batch).ToListAsync(ct);
                foreach (var period in begun)
                {
                    period.BriefedAt = now;
                    work.Enqueue(new BriefDeputy(period.AbsentId, period.Absent));
                }

                return begun.Count == Batch;
            },
            ct);
    }

    private IQueryable<Deputation> Due(DateTimeOffset by) =>
        db.Deputations.CurrentAt(by).Where(period => period.BriefedAt == null).OrderBy(period => period.From);
}
