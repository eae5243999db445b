using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>Moves batches and rows on inside the caller's unit of work, and keeps their counts, claims and log in step.</summary>
[Scoped]
public sealed class BatchJournal(UarDb db, UnitOfWork work, Caller caller, TimeProvider clock)
{
    private DateTimeOffset _lastEntry;

    /// <summary>Queues the batch's next step. Any earlier job of it does nothing from now on.</summary>
    public void Continue(AccountBatch batch)
    {
        (batch.UpdatedAt, batch.CompletedAt, batch.Problem) = (clock.GetUtcNow(), null, null);
        work.IsBulk = true;
        work.Enqueue(new RunBatch(batch.Id, ++batch.Turn));
    }

    public void Move(AccountBatch batch, BatchRow row, BatchRowState state)
    {
        var now = clock.GetUtcNow();
        batch.Succeeded += (state == BatchRowState.Done ? 1 : 0) - (row.State == BatchRowState.Done ? 1 : 0);
        (row.State, row.UpdatedAt, row.ClaimedUsername, row.ClaimedEmail) = (state, now, null, null);
        row.CompletedAt = state is BatchRowState.Held or BatchRowState.Undoing ? null : now;
    }

    /// <param name="leftSomething">True when an account or record may exist for the row, which the next step then removes.</param>
    public void Fail(AccountBatch batch, BatchRow row, string error, bool leftSomething)
    {
        row.Error = error;
        batch.Failed++;
        Move(batch, row, leftSomething ? BatchRowState.Undoing : BatchRowState.Failed);
        Log(batch, row, "failed", error, succeeded: false);
    }

    public void Log(AccountBatch batch, BatchRow row, string verb, string text, bool succeeded = true) => Log(
        batch, $"{(row.Kind == BatchRowKind.Vpn ? "vpn" : "ad")}_account_{verb}", $"Row {row.Number}: {text}", succeeded, row.Username);

    public void Log(AccountBatch batch, string action, string text, bool succeeded = true, string? username = null)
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
