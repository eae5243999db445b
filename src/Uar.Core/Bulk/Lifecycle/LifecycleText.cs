namespace Uar.Core.Bulk.Lifecycle;

public static class LifecycleText
{
    /// <summary>Where the action stands, for whoever has just ordered it.</summary>
    public static string Result(LifecycleAction action) => action.State switch
    {
        LifecycleState.Completed => string.Join(' ', action.Outcome.Prepend("Done.")),
        LifecycleState.Failed => $"The action failed. {action.Error}",
        LifecycleState.Pending => "The action waits for a second admin.",
        LifecycleState.Queued when action.DueAt == action.ScheduledFor => "The action is scheduled.",
        LifecycleState.Queued or LifecycleState.Processing => "The action is under way, and goes on by itself.",
        _ => $"The action is {action.State.ToString().ToLowerInvariant()}.",
    };

    public static string Tally(IReadOnlyList<LifecycleAction> actions)
    {
        var done = actions.Count(action => action.State == LifecycleState.Completed);
        var failed = actions.Count(action => action.State == LifecycleState.Failed);
        return actions.Count == 0 ? "No action is due." : $"{done} completed, {failed} failed, {actions.Count - done - failed} still to come.";
    }
}
