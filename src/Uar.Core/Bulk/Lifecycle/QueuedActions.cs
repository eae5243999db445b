using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Releases planned actions to the runner when their time has come, and one at a time for each name.</summary>
[Scoped]
public sealed class QueuedActions(
    UarDb db, UnitOfWork work, BatchJournal journal, ActionHistory history, AwaitBatches batches, TimeProvider clock)
{
    public const int MostAtOnce = 100;

    /// <summary>Loads the action with its batch in one query, so that the batch's revision detects any concurrent change.</summary>
    public async Task<LifecycleAction> OpenAsync(string id, CancellationToken ct) =>
        await db.LifecycleActions.Include(action => action.Batch).SingleOrDefaultAsync(action => action.Id == id, ct)
        ?? throw RefusalException.NotFound("action");

    /// <summary>
    /// Releases the action inside the caller's unit of work. Returns false while an earlier action on the same username must go first.
    /// </summary>
    public async Task<bool> TryReleaseAsync(LifecycleAction action, CancellationToken ct)
    {
        var (name, due, created, number) = (action.Username, action.DueAt, action.CreatedAt, action.Number);
        var mustWait = db.Tracked<LifecycleAction>().Exists(other => other.RunningFor == name) || await db.LifecycleActions.AnyAsync(
            other => other.Username == name && other.Id != action.Id && (other.RunningFor != null
                || (other.State == BatchRowState.Planned && (other.DueAt < due
                    || (other.DueAt == due && (other.CreatedAt < created || (other.CreatedAt == created && other.Number < number)))))),
            ct);
        if (!mustWait)
        {
            await journal.ReleaseAsync(action, ct);
        }

        return !mustWait;
    }

    /// <summary>Releases the actions that are due, oldest first.</summary>
    /// <returns>The ids of those that this call released.</returns>
    public async Task<List<string>> ReleaseDueAsync(int most, CancellationToken ct)
    {
        var now = clock.GetUtcNow();

        // A batch that was stopped or undone is about to skip its planned rows.
        var due = db.LifecycleActions.Include(action => action.Batch)
            .Where(action => action.State == BatchRowState.Planned && action.DueAt <= now && action.Batch.CancelledBy == null)
            .Where(action => !db.LifecycleActions.Any(other => other.RunningFor == action.Username));
        var ids = await due.OrderBy(action => action.DueAt).ThenBy(action => action.CreatedAt).ThenBy(action => action.Number)
            .Select(action => action.Id).Take(most).ToListAsync(ct);
        var released = new List<string>();
        foreach (var id in ids)
        {
            if (await work.RunAsync(
                async () => await due.SingleOrDefaultAsync(each => each.Id == id, ct) is { } action && await TryReleaseAsync(action, ct),
                ct))
            {
                released.Add(id);
            }
        }

        return released;
    }

    /// <summary>Makes the action due now, in the name of this admin, inside the caller's unit of work.</summary>
    public async Task HurryAsync(LifecycleAction action, Principal admin, string name, CancellationToken ct)
    {
        if (action.Batch.CancelledBy is { } canceller)
        {
            throw RefusalException.Conflict($"{canceller} has cancelled its batch. Order the action anew.");
        }

        var before = action.Status;
        (action.Admin, action.AdminId, action.DueAt) = (admin.Username, admin.DirectoryId, clock.GetUtcNow());
        BatchJournal.ClearError(action);
        await journal.MoveAsync(action, BatchRowState.Planned, ct);
        history.Write(action, before, name: name);
        await TryReleaseAsync(action, ct);
    }

    public async Task<LifecycleAction> AwaitAsync(string id, CancellationToken ct) => (await AwaitAsync([id], ct))[0];

    /// <returns>The actions, once none is under way or the wait has timed out.</returns>
    public async Task<IReadOnlyList<LifecycleAction>> AwaitAsync(IReadOnlyList<string> ids, CancellationToken ct)
    {
        var (actions, now) = (db.LifecycleActions.AsNoTracking().Where(action => ids.Contains(action.Id)), clock.GetUtcNow());
        var underWay = actions.Where(action => action.State == BatchRowState.Waiting || action.State == BatchRowState.Confirming
            || (action.State == BatchRowState.Planned && action.DueAt <= now));
        await batches.WhileAsync(underWay.Select(action => action.Batch).Distinct(), AwaitBatches.Patience, ct);
        return await actions.Include(action => action.Batch)
            .Include(action => action.History).Include(action => action.Effects).AsSplitQuery()
            .OrderBy(action => action.Number).ThenBy(action => action.Id).ToListAsync(ct);
    }
}

internal sealed class DueActions(UarDb db, QueuedActions queue) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(
        db.LifecycleActions.Where(action => action.State == BatchRowState.Planned && action.DueAt <= by).OrderBy(action => action.DueAt));

    public async Task<bool> RunAsync(CancellationToken ct) =>
        (await queue.ReleaseDueAsync(QueuedActions.MostAtOnce, ct)).Count == QueuedActions.MostAtOnce;
}
