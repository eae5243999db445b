using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Reconciliation;

[Scoped]
public sealed class StartReconciliation(UarDb db, UnitOfWork work, Gate gate, Caller caller, AuditLog audit, TimeProvider clock)
{
    /// <returns>The new run, or the one that is under way.</returns>
    public async Task<ReconciliationRun> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
        return await StartAsync(unlessStartedAfter: null, ct);
    }

    internal Task<ReconciliationRun> StartAsync(DateTimeOffset? unlessStartedAfter, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var last = await db.ReconciliationRuns.OrderByDescending(each => each.Id).FirstOrDefaultAsync(ct);
            if (last is not null && (last.FinishedAt is null || last.StartedAt > unlessStartedAfter))
            {
                return last;
            }

            var run = new ReconciliationRun { Id = (last?.Id ?? 0) + 1, StartedAt = clock.GetUtcNow(), StartedBy = caller.Username };
            audit.Record("directory.reconciliation_started", Target.All(Kinds.Drift), new { run = run.Id });
            work.Enqueue(new Reconcile(run.Id));
            return db.ReconciliationRuns.Add(run).Entity;
        },
        ct);
}

internal sealed class DueReconciliation(
    StartReconciliation start, RestoreHold hold, ReconciliationSettings settings, TimeProvider clock) : IDueWork
{
    public async Task<bool> RunAsync(CancellationToken ct)
    {
        if (new[] { clock.GetUtcNow() - settings.Interval, await hold.SinceAsync(ct) }.Max() is { } since)
        {
            await start.StartAsync(unlessStartedAfter: since, ct);
        }

        return false;
    }
}
