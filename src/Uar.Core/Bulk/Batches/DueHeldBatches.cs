using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

/// <summary>Wakes a batch once a second admin has answered for one of its rows.</summary>
internal sealed class DueHeldBatches(UarDb db, UnitOfWork work, BatchJournal journal) : IDueWork
{
    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var answered = db.Batches.Where(batch => batch.State == BatchState.Held && db.BatchRows.Any(
            row => row.BatchId == batch.Id && row.State == BatchRowState.Held && row.Request!.Status != RequestStatus.PendingSecondAdmin));
        if (await answered.AnyAsync(ct))
        {
            await work.RunAsync(async () => (await answered.ToListAsync(ct)).ForEach(Wake), ct);
        }

        return false;
    }

    private void Wake(AccountBatch batch)
    {
        batch.State = BatchState.Running;
        journal.Continue(batch);
    }
}
