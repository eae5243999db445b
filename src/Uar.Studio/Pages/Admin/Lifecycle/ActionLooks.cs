using Uar.Core.Bulk.Lifecycle;

namespace Uar.Studio.Pages.Admin.Lifecycle;

public static class ActionLooks
{
    public const string Address = "/admin/lifecycle";

    public static string Label(LifecycleState state) => state switch
    {
        LifecycleState.Processing => "Running",
        LifecycleState.Pending => "Waiting for a second admin",
        _ => state.ToString(),
    };

    public static string Badge(LifecycleState state) => state switch
    {
        LifecycleState.Completed => "state state-good",
        LifecycleState.Failed => "state state-bad",
        LifecycleState.Cancelled or LifecycleState.Deleted => "state",
        _ => "state state-wait",
    };

    public static string Event(LifecycleEntry entry) => entry switch
    {
        { Event: "created" } => "Ordered",
        { Event: "retry" } => "Retried",
        { Event: "undone" } => "Undone",
        { Event: "kept" } => "Not wholly undone",
        { Event: "brought_forward" } => "Brought forward",
        { Event: "processing" } => "Started",
        { After: { } state } => Label(state),
        _ => entry.Event,
    };
}
