using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <param name="Rows">How many of their rows are unfinished.</param>
public sealed record StalledWork(int Batches, int Rows);

/// <summary>
/// Finds and restarts unfinished batches that have long made no progress, for instance because their incident was given up.
/// </summary>
[Scoped]
public sealed class ResumeBatches(UarDb db, UnitOfWork work, Gate gate, BatchJournal journal, AuditLog audit, TimeProvider clock)
{
    public async Task<StalledWork> CountAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Batch), ct);
        return await MeasureAsync(await Stalled().AsNoTracking().ToListAsync(ct), ct);
    }

    public Task<StalledWork> RunAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Batch), ct);
            var batches = await Stalled().ToListAsync(ct);
            foreach (var batch in batches)
            {
                journal.Continue(batch);
                journal.Log(batch, "batch_resumed", $"{admin.Name} resumed the batch.");
                audit.Record("batch.resumed", batch.Target);
            }

            return await MeasureAsync(batches, ct);
        },
        ct);

    private IQueryable<Batch> Stalled()
    {
        var since = clock.GetUtcNow() - Batch.StallsAfter;
        return db.Batches.Where(batch => Batch.BusyStates.Contains(batch.State) && !batch.IsResting && batch.UpdatedAt < since);
    }

    private async Task<StalledWork> MeasureAsync(List<Batch> batches, CancellationToken ct)
    {
        var ids = batches.ConvertAll(batch => batch.Id);
        return new StalledWork(ids.Count, await db.BatchRows.CountAsync(row => ids.Contains(row.BatchId) && row.CompletedAt == null, ct));
    }
}
