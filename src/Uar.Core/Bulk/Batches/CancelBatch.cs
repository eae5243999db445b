using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>Stops a batch and has all that it made undone. Once more on an undone batch, it tries the accounts that were kept again.</summary>
[Scoped]
public sealed class CancelBatch(UarDb db, UnitOfWork work, Gate gate, BatchJournal journal, AuditLog audit, TimeProvider clock)
{
    private const int LongestReason = 500;

    internal static readonly BatchRowState[] Undoable = [BatchRowState.Waiting, BatchRowState.Held, BatchRowState.Done, BatchRowState.Kept];

    /// <param name="evenIfCompleted">False refuses a batch that has ended without a failure.</param>
    public Task RunAsync(string id, string? reason, bool evenIfCompleted, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Batch, id), ct);
            var batch = await db.Batches.FindAsync([id], ct) ?? throw RefusalException.NotFound("batch");
            var rows = await db.BatchRows.Where(row => row.BatchId == id && Undoable.Contains(row.State)).ToListAsync(ct);
            var refusal = batch.State == BatchState.Undoing ? "This batch is being undone already."
                : rows.Count == 0 ? "Nothing of this batch is left to undo."
                : batch.State == BatchState.Completed && !evenIfCompleted ? "This batch has completed. Confirm the undo to delete its accounts."
                : null;
            if (refusal is not null)
            {
                throw RefusalException.Conflict(refusal);
            }

            // A job that is under way finds the new state at its commit. One that has failed must not keep the access alive.
            if (!batch.IsBusy || batch.Problem is not null || batch.IsStalledAt(clock.GetUtcNow()))
            {
                journal.Continue(batch);
            }

            var before = new { batch.State, batch.Succeeded };
            (batch.State, batch.CancelledBy) = (BatchState.Undoing, admin.Username);
            batch.CancelReason = UserText.Optional(reason, "reason", LongestReason);
            rows.FindAll(row => row.State == BatchRowState.Kept).ForEach(row => journal.Move(batch, row, BatchRowState.Undoing));
            journal.Log(batch, "batch_cancellation_started", $"{admin.Name} cancelled the batch. {batch.CancelReason}".TrimEnd());
            audit.Record("batch.cancelled", batch.Target, new { batch.Description, reason = batch.CancelReason }, before);
        },
        ct);
}
