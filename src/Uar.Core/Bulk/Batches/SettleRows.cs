using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Bulk.Batches;

/// <summary>Moves on the rows that a second admin or the targets have answered, inside the runner's unit of work.</summary>
[Scoped]
internal sealed class SettleRows(UarDb db, BatchJournal journal)
{
    private const int RowsAtATime = 500;

    /// <returns>False when none had an answer.</returns>
    public async Task<bool> RunAsync(Batch batch, CancellationToken ct)
    {
        var waiting = db.BatchRows
            .Where(row => row.BatchId == batch.Id && (row.State == BatchRowState.Held || row.State == BatchRowState.Confirming));
        var rows = await db.WhoseWaitIsOver(waiting).OrderBy(row => row.State).ThenBy(row => row.Stage).ThenBy(row => row.Number)
            .Take(RowsAtATime).ToListAsync(ct);
        var (held, confirming) =
            (rows.FindAll(row => row.State == BatchRowState.Held), rows.FindAll(row => row.State != BatchRowState.Held));
        var obstacles = await ObstaclesAsync(confirming, ct);
        foreach (var row in confirming)
        {
            await (obstacles(row) is { } why
                ? journal.FailAsync(row, why, BatchRowState.Blocked, ct)
                : journal.MoveAsync(row, BatchRowState.Done, ct));
        }

        await (held.Count == 0 ? Task.CompletedTask : SettleHeldAsync(held, ct));
        return rows.Count > 0;
    }

    /// <returns>A function that gives, for a row, why a target refuses its change; null when no target does.</returns>
    public async Task<Func<BatchRow, string?>> ObstaclesAsync(List<BatchRow> rows, CancellationToken ct)
    {
        List<string> personIds = [.. rows.Select(row => row.PersonId).OfType<string>()];
        var blocked = personIds.Count == 0 ? [] : await db.Assignments.AsNoTracking().Include(each => each.Sources)
            .Among(each => each.PersonId, personIds).Where(each => each.State == AssignmentState.Blocked).ToListAsync(ct);
        return row =>
            string.Join(' ', blocked.Where(each => Awaits(row, each)).Select(each => each.Reason).Distinct()) is [_, ..] why ? why : null;
    }

    private static bool Awaits(BatchRow row, Assignment assignment) => assignment.PersonId == row.PersonId
        && (row.AwaitedTarget is { } target
        ? assignment.Target == target
        : assignment.Sources.Exists(source => row.RequestIds.Contains(source.RequestId)));

    private async Task SettleHeldAsync(List<BatchRow> rows, CancellationToken ct)
    {
        List<string> ids = [.. rows.SelectMany(row => row.RequestIds)];
        var stopped = await db.Requests.AsNoTracking().Among(request => request.Id, ids)
            .Where(request => request.Status != RequestStatus.Approved)
            .ToDictionaryAsync(request => request.Id, ct);

        // Access may have been ended since the second admin answered. A restored grant keeps its first request, so its end is detected only
        // by its holder having left.
        var ended = await db.Grants.Among(grant => grant.CurrentRequestId, ids).Where(grant => grant.EndedEarly)
            .ToDictionaryAsync(grant => grant.RequestId, grant => grant.EndReason, ct);
        var left = await db.People.Among(person => person.Id, [.. rows.Select(row => row.PersonId).OfType<string>()])
            .Where(person => person.LeftAt != null).ToDictionaryAsync(person => person.Id, person => person.LeftReason, ct);
        foreach (var row in rows)
        {
            if (row.RequestIds.FindAll(stopped.ContainsKey) is [var first, ..] refused)
            {
                var state = refused.Count < row.RequestIds.Count ? BatchRowState.Blocked
                    : row.MadeId is null ? BatchRowState.Failed
                    : BatchRowState.Undoing;
                await journal.FailAsync(row, $"Stopped by {stopped[first].StoppedBy}: {stopped[first].StopReason}", state, ct);
            }
            else if ((row.RequestIds.Find(ended.ContainsKey) is { } id ? ended[id] : left.GetValueOrDefault(row.PersonId ?? "")) is { } reason)
            {
                await journal.FailAsync(row, $"Its access has been ended meanwhile: {reason}", BatchRowState.Blocked, ct);
            }
            else
            {
                await journal.MoveAsync(row, BatchRowState.Confirming, ct);
            }
        }
    }
}
