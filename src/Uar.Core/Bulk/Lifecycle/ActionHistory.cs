using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Writes a line of an action's history, with its audit event, inside the caller's unit of work.</summary>
[Scoped]
public sealed class ActionHistory(UarDb db, Caller caller, AuditLog audit, TimeProvider clock)
{
    /// <param name="name">What the history calls it, if not by the action's new status.</param>
    public void Write(
        LifecycleAction action, LifecycleState? before, string? details = null, string? name = null, LifecycleState? after = null)
    {
        name ??= action.Status.ToString().ToLowerInvariant();
        db.LifecycleHistory.Add(new LifecycleEntry
        {
            ActionId = action.Id,
            Number = ++action.Entries,
            At = clock.GetUtcNow(),
            Event = name,
            By = caller.Username ?? Channels.System,
            Before = before,
            After = after ?? action.Status,
            Details = details,
        });
        audit.Record(
            $"lifecycle.{name}", action.Target, new { action.Type, action.Username, action.Group, action.Reason, action.DueAt, details });
    }
}
