using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>Changes the states of batches and rows inside the caller's unit of work, and updates their counts and log.</summary>
[Scoped]
public sealed class BatchJournal(UarDb db, UnitOfWork work, BatchKinds kinds, Caller caller, TimeProvider clock)
{
    private DateTimeOffset _lastEntry;

    /// <summary>The job's batch; null when a later job has replaced this one.</summary>
    public Task<Batch?> BatchOfAsync(RunBatch job, CancellationToken ct) =>
        db.Batches.SingleOrDefaultAsync(batch => batch.Id == job.BatchId && batch.Turn == job.Turn, ct);

    /// <summary>Queues the batch's next step. Any earlier job of it does nothing from now on.</summary>
    /// <param name="size">How many rows that step may take.</param>
    public void Continue(Batch batch, int size = 1)
    {
        (batch.UpdatedAt, batch.CompletedAt, batch.Problem, batch.IsResting) = (clock.GetUtcNow(), null, null, false);
        if (!work.Jobs.OfType<RunBatch>().Any(job => job.BatchId == batch.Id))
        {
            work.Enqueue(new RunBatch(batch.Id, ++batch.Turn, size));
        }
    }

    /// <summary>Queues a planned or failed row for the runner, and resumes its batch.</summary>
    public async Task ReleaseAsync(BatchRow row, CancellationToken ct)
    {
        var batch = row.Batch;
        if (batch.State == BatchState.Undoing)
        {
            throw RefusalException.Conflict("Its batch is being undone.");
        }

        ClearError(row);
        await MoveAsync(row, BatchRowState.Waiting, ct);
        (batch.CancelledBy, batch.CancellerId, batch.CancelReason) = (null, null, null);
        batch.State = batch.State == BatchState.Planning ? batch.State : BatchState.Running;
        Continue(batch);
    }

    /// <summary>Adds a row to the batch, in the state that the plan gave it.</summary>
    public async Task AddAsync(Batch batch, BatchRow row, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        (row.Batch, row.BatchId, row.CreatedAt, row.UpdatedAt) = (batch, batch.Id, now, now);
        row.CompletedAt = row.State is BatchRowState.Planned or BatchRowState.Waiting ? null : now;
        batch.Total++;
        batch.Failed += row.Error is null ? 0 : 1;
        db.BatchRows.Add(row);
        await kinds.Of(row).NoteAsync(row, before: BatchRowState.Planned, ct);
    }

    public Task MoveAsync(BatchRow row, BatchRowState state, CancellationToken ct)
    {
        var (before, now) = (row.State, clock.GetUtcNow());
        row.Batch.Succeeded += (state == BatchRowState.Done ? 1 : 0) - (before == BatchRowState.Done ? 1 : 0);
        row.Batch.Touch();
        (row.State, row.UpdatedAt) = (state, now);
        row.CompletedAt = state <= BatchRowState.Confirming || state == BatchRowState.Undoing ? null : now;
        return kinds.Of(row).NoteAsync(row, before, ct);
    }

    /// <param name="state">
    /// The row's new state: Failed, Blocked if its changes stay, or Undoing if it may have made something to remove.
    /// </param>
    public Task FailAsync(BatchRow row, string error, BatchRowState state, CancellationToken ct)
    {
        ClearError(row);
        row.Error = error;
        row.Batch.Failed++;
        return MoveAsync(row, state, ct);
    }

    public static void ClearError(BatchRow row)
    {
        row.Batch.Failed -= row.Error is null ? 0 : 1;
        row.Error = null;
    }

    public void Log(Batch batch, string action, string text, bool succeeded = true, string? username = null)
    {
        // Entries of one step keep their order, also in PostgreSQL's microseconds.
        _lastEntry = new[] { clock.GetUtcNow(), _lastEntry.AddMicroseconds(1) }.Max();
        db.BatchLog.Add(new BatchLogEntry
        {
            BatchId = batch.Id,
            Action = action,
            Text = text,
            Actor = caller.Username ?? Channels.System,
            Username = string.IsNullOrEmpty(username) ? null : username,
            Succeeded = succeeded,
            At = _lastEntry,
        });
    }
}
