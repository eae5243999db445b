using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <param name="Counts">The rows by their state.</param>
public sealed record BatchProgress(Batch Batch, IReadOnlyDictionary<BatchRowState, int> Counts)
{
    public bool CanBeStopped => Batch is { CancelledBy: null, State: not BatchState.Undoing }
        && (Batch.State == BatchState.Planning || Count(BatchRowState.Waiting) > 0
            || (Batch.IsScheduled && Count(BatchRowState.Planned) > 0));

    public bool CanBeUndone => Batch is { IsUndoable: true, State: not BatchState.Undoing } && Undoable > 0;

    public int Undoable => Count([.. UndoRows.Applied, BatchRowState.Waiting, BatchRowState.Kept]);

    /// <summary>The rows that still have a step to take.</summary>
    public int Open => Count(BatchRowState.Waiting, BatchRowState.Held, BatchRowState.Confirming, BatchRowState.Undoing)
        + (Batch.State == BatchState.Undoing ? Count(BatchRowState.Done, BatchRowState.Blocked) : 0);

    public int Count(params BatchRowState[] states) => states.Sum(state => Counts.GetValueOrDefault(state));

    internal static async Task<BatchProgress> ReadAsync(UarDb db, Batch batch, CancellationToken ct) => new(
        batch,
        await db.BatchRows.Where(row => row.BatchId == batch.Id).GroupBy(row => row.State)
            .Select(same => new { same.Key, Count = same.Count() }).ToDictionaryAsync(each => each.Key, each => each.Count, ct));
}
