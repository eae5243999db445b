using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

/// <summary>Carries out the next waiting rows of a batch, inside the runner's unit of work.</summary>
[Scoped]
internal sealed class ApplyRows(
    UarDb db, BatchKinds kinds, BatchJournal journal, RowRefusals refusals, AccessPreloader access, TimeProvider clock)
{
    /// <returns>False when no row waits.</returns>
    public async Task<bool> RunAsync(Batch batch, int size, Principal admin, CancellationToken ct)
    {
        if ((await db.RowsOf(batch, BatchRowState.Waiting).Take(size).ToListAsync(ct)).FirstAlike(kinds) is not [var first, ..] rows)
        {
            return false;
        }

        await access.PreloadAsync(rows.Select(row => row.DirectoryId), ct);
        await kinds.Of(first).PrepareAsync(rows, ct);
        var requests = db.Tracked<Request>().ToHashSet();
        await refusals.ForEachAsync(rows, row => ApplyAsync(row, admin, requests, ct), (row, cause) => FailAsync(row, cause, ct));
        return true;
    }

    /// <summary>Fails the row. If an earlier attempt changed something, the row is marked blocked so that an undo finds it.</summary>
    public Task FailAsync(BatchRow row, string cause, CancellationToken ct) => journal.FailAsync(
        row, cause, row.MadeAt is not null ? BatchRowState.Blocked : row.ActsOutside ? BatchRowState.Undoing : BatchRowState.Failed, ct);

    /// <param name="earlier">The requests that the step had before this row.</param>
    private async Task ApplyAsync(BatchRow row, Principal admin, HashSet<Request> earlier, CancellationToken ct)
    {
        if (await kinds.Of(row).ApplyAsync(row, admin, ct) is var result and not BatchRowState.Done)
        {
            await journal.MoveAsync(row, result, ct);
            return;
        }

        var made = db.Tracked<Request>().FindAll(request => earlier.Add(request) && db.Entry(request).State == EntityState.Added);
        (row.MadeAt, row.RequestIds) = (clock.GetUtcNow(), [.. row.RequestIds, .. made.Select(request => request.Id)]);
        row.RequestId = made.FirstOrDefault()?.Id ?? row.RequestId;
        var isHeld = db.Tracked<Request>()
            .Exists(each => each.Status == RequestStatus.PendingSecondAdmin && row.RequestIds.Contains(each.Id));
        await journal.MoveAsync(
            row, isHeld ? BatchRowState.Held : row.PersonId is null ? BatchRowState.Done : BatchRowState.Confirming, ct);
    }
}
