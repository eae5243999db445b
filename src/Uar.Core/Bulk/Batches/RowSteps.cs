using Uar.Core.Platform.Authorization;

namespace Uar.Core.Bulk.Batches;

internal interface IRowSteps
{
    int RowsAtATime { get; }

    bool Handles(BatchRow row);

    Task PrepareAsync(IReadOnlyList<BatchRow> rows, CancellationToken ct);

    Task<BatchRowState> ApplyAsync(BatchRow row, Principal admin, CancellationToken ct);

    Task<string?> TakeBackAsync(BatchRow row, Principal admin, CancellationToken ct);

    Task NoteAsync(BatchRow row, BatchRowState before, CancellationToken ct);
}

/// <summary>
/// The logic for one kind of row. The runner handles ordering, retries, second admins, confirmation and the ending of grants. Each method
/// runs inside the runner's unit of work. A refusal fails only that row, and rolls back its changes.
/// </summary>
internal abstract class RowSteps<TRow> : IRowSteps
    where TRow : BatchRow
{
    /// <summary>The most rows that one transaction takes.</summary>
    public virtual int RowsAtATime => 100;

    bool IRowSteps.Handles(BatchRow row) => row is TRow;

    Task IRowSteps.PrepareAsync(IReadOnlyList<BatchRow> rows, CancellationToken ct) => PrepareAsync([.. rows.Cast<TRow>()], ct);

    Task<BatchRowState> IRowSteps.ApplyAsync(BatchRow row, Principal admin, CancellationToken ct) => ApplyAsync((TRow)row, admin, ct);

    Task<string?> IRowSteps.TakeBackAsync(BatchRow row, Principal admin, CancellationToken ct) => TakeBackAsync((TRow)row, admin, ct);

    Task IRowSteps.NoteAsync(BatchRow row, BatchRowState before, CancellationToken ct) => NoteAsync((TRow)row, before, ct);

    /// <summary>Preloads, in bulk, what the next rows will need.</summary>
    protected virtual Task PrepareAsync(List<TRow> rows, CancellationToken ct) => Task.CompletedTask;

    /// <returns>Done, or else unchanged or skipped.</returns>
    protected abstract Task<BatchRowState> ApplyAsync(TRow row, Principal admin, CancellationToken ct);

    /// <summary>Undoes the row's other changes, once the grants that it gave have ended. Must be safe to repeat.</summary>
    /// <returns>Why something stays; null when nothing does.</returns>
    protected abstract Task<string?> TakeBackAsync(TRow row, Principal admin, CancellationToken ct);

    /// <summary>Called after each change of the row's state.</summary>
    protected virtual Task NoteAsync(TRow row, BatchRowState before, CancellationToken ct) => Task.CompletedTask;
}
