using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>The only writer of an action's state, so that no change misses its history or the audit log.</summary>
[Scoped]
public sealed class ActionStates(UarDb db, UnitOfWork work, Caller caller, AuditLog audit, TimeProvider clock)
{
    public const int MostAtOnce = 100;

    private const string BySystem = "system";

    public void Add(LifecycleAction action)
    {
        db.LifecycleActions.Add(action);
        Write(action, "created", before: null, details: null);
    }

    /// <param name="name">What the history calls it, if not by the new state.</param>
    public void Move(LifecycleAction action, LifecycleState state, string? details = null, string? name = null)
    {
        var before = action.State;
        (action.State, action.UpdatedAt) = (state, clock.GetUtcNow());
        action.RunningFor = state == LifecycleState.Processing ? action.Username : null;
        if (state is LifecycleState.Completed or LifecycleState.Failed)
        {
            action.CompletedAt = action.UpdatedAt;
        }

        Write(action, name ?? state.ToString().ToLowerInvariant(), before, details);
    }

    public void Fail(LifecycleAction action, string error)
    {
        action.Error = error;
        Move(action, LifecycleState.Failed, error);
    }

    /// <summary>Claims the action and queues its job in one commit, unless an earlier action on the same name must go first.</summary>
    public async Task<bool> TryStartAsync(LifecycleAction action, CancellationToken ct)
    {
        var (name, due, created, position) = (action.Username, action.DueAt, action.CreatedAt, action.Position);
        var mustWait = db.Tracked<LifecycleAction>().Exists(other => other.RunningFor == name) || await db.LifecycleActions.AnyAsync(
            other => other.Username == name && other.Id != action.Id && (other.State == LifecycleState.Processing
                || (other.State == LifecycleState.Queued && (other.DueAt < due
                    || (other.DueAt == due && (other.CreatedAt < created || (other.CreatedAt == created && other.Position < position)))))),
            ct);
        if (mustWait)
        {
            return false;
        }

        (action.StartedAt, action.StartedBy) = (clock.GetUtcNow(), caller.Username ?? BySystem);
        Move(action, LifecycleState.Processing);
        work.Enqueue(new RunAction(action.Id));
        return true;
    }

    /// <summary>Starts what is due, and what a second admin has answered, oldest first.</summary>
    /// <returns>The ids of those that this call started.</returns>
    public async Task<List<string>> StartReadyAsync(int most, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var ready = db.LifecycleActions
            .Where(action => (action.State == LifecycleState.Queued && action.DueAt <= now) || (action.State == LifecycleState.Pending
                && action.AppliedAt != null && !db.HeldGrants.Any(held => action.GrantRequestIds.Contains(held.RequestId))))
            .Where(action => !db.LifecycleActions.Any(other => other.RunningFor == action.Username));
        var ids = await ready.OrderBy(action => action.DueAt).ThenBy(action => action.CreatedAt).ThenBy(action => action.Position)
            .Select(action => action.Id).Take(most).ToListAsync(ct);
        var started = new List<string>();
        foreach (var id in ids)
        {
            if (await work.RunAsync(
                async () => await ready.SingleOrDefaultAsync(each => each.Id == id, ct) is { } action && await TryStartAsync(action, ct), ct))
            {
                started.Add(id);
            }
        }

        return started;
    }

    /// <summary>Makes the action due now, in the name of this admin.</summary>
    public async Task HurryAsync(LifecycleAction action, Principal admin, string name, CancellationToken ct)
    {
        (action.Admin, action.AdminId, action.DueAt) = (admin.Username, admin.DirectoryId, clock.GetUtcNow());
        Move(action, LifecycleState.Queued, name: name);
        await TryStartAsync(action, ct);
    }

    private void Write(LifecycleAction action, string name, LifecycleState? before, string? details)
    {
        db.LifecycleHistory.Add(new LifecycleEntry
        {
            ActionId = action.Id,
            Number = ++action.Entries,
            At = action.UpdatedAt,
            Event = name,
            By = caller.Username ?? BySystem,
            Before = before,
            After = action.State,
            Details = details,
        });
        audit.Record($"lifecycle.{name}", action.Target, new { action.Type, action.Username, action.Group, action.Reason, action.DueAt, details });
    }
}
