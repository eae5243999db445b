using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>Resumes a resting batch once a second admin or a target has answered for one of its rows.</summary>
internal sealed class WakeBatches(UarDb db, UnitOfWork work, BatchJournal journal) : IDueWork
{
    private static readonly BatchState[] Resting = [BatchState.Held, BatchState.Confirming, BatchState.Undoing];
    private static readonly BatchRowState[] Unanswered = [BatchRowState.Held, BatchRowState.Confirming, BatchRowState.Undoing];

    private IQueryable<Batch> RestingBatches => db.Batches.Where(batch => Resting.Contains(batch.State) && batch.IsResting);

    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(RestingBatches);

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        foreach (var id in await RestingBatches.Select(batch => batch.Id).ToListAsync(ct))
        {
            await OneAsync(id, ct);
        }

        return false;
    }

    public async Task OneAsync(string id, CancellationToken ct)
    {
        if (!await db.WhoseWaitIsOver(db.BatchRows.Where(row => row.BatchId == id && Unanswered.Contains(row.State))).AnyAsync(ct))
        {
            return;
        }

        await work.RunAsync(
            async () =>
            {
                if (await db.Batches.FindAsync([id], ct) is { IsResting: true } batch)
                {
                    batch.State = batch.State == BatchState.Held ? BatchState.Confirming : batch.State;
                    journal.Continue(batch);
                }
            },
            ct);
    }
}
