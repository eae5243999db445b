using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

[Scoped]
public sealed class CancelBatch(
    UarDb db, UnitOfWork work, Gate gate, BatchKinds kinds, BatchJournal journal, AuditLog audit, TimeProvider clock)
{
    private const int LongestReason = 500;

    /// <summary>Stops the batch: no further row is begun, and what it has done stays.</summary>
    public Task StopAsync(string id, string? reason, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (progress, admin) = await OpenAsync(id, ct);
            if (!progress.CanBeStopped)
            {
                throw RefusalException.Conflict("No row of this batch is left to stop.");
            }

            Cancel(progress.Batch, admin, reason);
            journal.Log(progress.Batch, "batch_stopped", $"{admin.Name} stopped the batch. {progress.Batch.CancelReason}".TrimEnd());
            audit.Record("batch.stopped", progress.Batch.Target, new { progress.Batch.Description, reason = progress.Batch.CancelReason });
        },
        ct);

    /// <summary>
    /// Stops the batch and undoes all that it did. On a batch that is undone already, it retries the rows that were kept.
    /// </summary>
    /// <param name="evenIfCompleted">False refuses a batch that has ended without a failure.</param>
    public Task UndoAsync(string id, string? reason, bool evenIfCompleted, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (progress, admin) = await OpenAsync(id, ct);
            var (batch, before) = (progress.Batch, new { progress.Batch.State, progress.Batch.Succeeded });
            var refusal = batch.State == BatchState.Undoing ? "This batch is being undone already."
                : !batch.IsUndoable ? "This batch ran before Uar kept what an undo needs."
                : !progress.CanBeUndone ? "Nothing of this batch is left to undo."
                : batch.State == BatchState.Completed && !evenIfCompleted
                    ? "This batch has completed. Confirm the undo to delete its accounts."
                : null;
            if (refusal is not null)
            {
                throw RefusalException.Conflict(refusal);
            }

            Cancel(batch, admin, reason);
            batch.State = BatchState.Undoing;
            foreach (var row in await db.RowsOf(batch, BatchRowState.Kept).ToListAsync(ct))
            {
                await journal.MoveAsync(row, BatchRowState.Undoing, ct);
            }

            journal.Log(batch, "batch_cancellation_started", $"{admin.Name} had the batch undone. {batch.CancelReason}".TrimEnd());
            audit.Record("batch.cancelled", batch.Target, new { batch.Description, reason = batch.CancelReason }, before);
        },
        ct);

    private async Task<(BatchProgress Progress, Principal Admin)> OpenAsync(string id, CancellationToken ct)
    {
        var batch = await db.Batches.SingleOrDefaultAsync(each => each.Id == id, ct);
        var admin = await gate.RequireAsync(Actions.Manage, batch?.Target ?? new Target(Kinds.Batch, id), ct);
        await kinds.Of(batch ?? throw RefusalException.NotFound("batch")).RequireMayStopAsync(batch, admin, ct);
        return (await BatchProgress.ReadAsync(db, batch, ct), admin);
    }

    private void Cancel(Batch batch, Principal admin, string? reason)
    {
        // A running job notices the cancellation when it commits. A failed or stalled job would not, so a new one is queued.
        if (batch is not { State: BatchState.Queued or BatchState.Running, Problem: null } || batch.IsStalledAt(clock.GetUtcNow()))
        {
            journal.Continue(batch);
        }

        (batch.CancelledBy, batch.CancellerId) = (admin.Username, admin.DirectoryId);
        batch.CancelReason = UserText.Optional(reason, "reason", LongestReason);
    }
}
