using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>Sets the state of a batch in which no row has a step to take: the batch either ends, or rests until one has.</summary>
[Scoped]
internal sealed class FinishBatch(UarDb db, BatchKinds kinds, BatchJournal journal, AuditLog audit, TimeProvider clock)
{
    /// <returns>True when it needs another step after all.</returns>
    public async Task<bool> RunAsync(Batch batch, Principal admin, CancellationToken ct)
    {
        var counts = (await BatchProgress.ReadAsync(db, batch, ct)).Counts;
        var (steps, undoes) = (kinds.Of(batch), batch.State == BatchState.Undoing);
        batch.IsResting = counts.Keys.Any(state => state is BatchRowState.Held or BatchRowState.Confirming or BatchRowState.Undoing);
        if (!undoes && !(batch.AllOrNothing && batch.IsResting) && await steps.TellAsync(batch, admin, ct))
        {
            return true;
        }

        (batch.UpdatedAt, batch.Problem, batch.State) = (clock.GetUtcNow(), null, StateOf(batch, counts));
        batch.Turn++;
        if (!batch.IsResting && batch.State != BatchState.Planned)
        {
            batch.CompletedAt = batch.UpdatedAt;
            Record(batch, undoes, counts.GetValueOrDefault(BatchRowState.Kept));
        }

        await steps.EndAsync(batch, ct);
        return false;
    }

    private static BatchState StateOf(Batch batch, IReadOnlyDictionary<BatchRowState, int> counts) => batch switch
    {
        { State: BatchState.Undoing, IsResting: true } => BatchState.Undoing,
        { State: BatchState.Undoing } => batch.CancelledBy is null ? BatchState.Failed : BatchState.Cancelled,
        { IsResting: true } when counts.ContainsKey(BatchRowState.Confirming) || counts.ContainsKey(BatchRowState.Undoing) =>
            BatchState.Confirming,
        { IsResting: true } => BatchState.Held,
        { CancelledBy: not null } => BatchState.Stopped,
        _ when counts.ContainsKey(BatchRowState.Planned) => BatchState.Planned,
        { Failed: 0 } => BatchState.Completed,
        _ => batch.Succeeded > 0 || counts.ContainsKey(BatchRowState.Unchanged) ? BatchState.Partial : BatchState.Failed,
    };

    private void Record(Batch batch, bool undone, int kept)
    {
        if (undone)
        {
            var action = $"batch_{(batch.CancelledBy is null ? "rollback" : "cancellation")}_{(kept == 0 ? "completed" : "partial")}";
            journal.Log(batch, action, kept == 0 ? "The batch is undone." : $"The batch is undone, but for these rows: {kept}.", kept == 0);
        }
        else
        {
            journal.Log(batch, "batch_completed", $"Finished: {batch.Succeeded} done, {batch.Failed} failed.", batch.Failed == 0);
        }

        // Lifecycle actions, syncs and VPN imports have audit events under their own names.
        if (batch.Target.Kind == Kinds.Batch)
        {
            audit.Record("batch.finished", batch.Target, new { batch.State, batch.Succeeded, batch.Failed, kept });
        }
    }
}
