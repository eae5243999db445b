namespace Uar.Core.Bulk.Lifecycle;

public static class LifecycleText
{
    /// <summary>Where the action stands, for whoever has just ordered it.</summary>
    public static string Result(LifecycleAction action) => action.Status switch
    {
        LifecycleState.Completed => string.Join(' ', action.Outcome.Prepend("Done.")),
        LifecycleState.Failed => $"The action failed. {action.Error}",
        LifecycleState.Pending => "The action waits for a second admin.",
        LifecycleState.Queued when action.DueAt == action.ScheduledFor => "The action is scheduled.",
        LifecycleState.Queued or LifecycleState.Processing => "The action is under way, and goes on by itself.",
        _ => $"The action is {action.Status.ToString().ToLowerInvariant()}.",
    };

    /// <summary>What the action would touch, for the admin who is about to confirm it.</summary>
    /// <param name="resourceNames">By key.</param>
    public static string Preview(LifecycleAction action, LifecycleSubject subject, IReadOnlyDictionary<string, string> resourceNames)
    {
        var held = string.Join(
            ", ", subject.Grants.Select(grant => grant.Title(resourceNames.GetValueOrDefault(grant.ResourceKey))).Distinct());
        var account = action switch
        {
            _ when LifecycleTypes.Disables(action.Type) =>
                $"Can no longer sign in anywhere with this account. {(held.Length == 0 ? "Holds no access to end." : $"Loses: {held}.")}",
            _ when !LifecycleTypes.Enables(action.Type) => null,
            { ResourceKey: { } key } => $"Gets {resourceNames[key]}, as a direct grant in your name.",
            _ => "Gets back what the last disabling took away, until its old end.",
        };
        var records = subject.Records.Select(
            each => $"VPN record {each.Username}: {each.Portal} portal, {each.State.ToString().ToLowerInvariant()} now.");
        return string.Join(' ', records.Prepend(account).OfType<string>());
    }

    public static string Tally(IReadOnlyList<LifecycleAction> actions)
    {
        var done = actions.Count(action => action.Status == LifecycleState.Completed);
        var failed = actions.Count(action => action.Status == LifecycleState.Failed);
        return actions.Count == 0
            ? "No action is due."
            : $"{done} completed, {failed} failed, {actions.Count - done - failed} still to come.";
    }
}
