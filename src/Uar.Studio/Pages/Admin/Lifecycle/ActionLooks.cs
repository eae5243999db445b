using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;

namespace Uar.Studio.Pages.Admin.Lifecycle;

public static class ActionLooks
{
    public const string Address = "/admin/lifecycle";

    public static string Title(LifecycleAction action) => (action.Type, action.Group) switch
    {
        (LifecycleTypes.AddToGroup, { } group) => $"Add to {DistinguishedName.CommonName(group)}",
        (LifecycleTypes.RemoveFromGroup, { } group) => $"Remove from {DistinguishedName.CommonName(group)}",
        _ => LifecycleTypes.Describe(action.Type),
    };

    public static string Label(LifecycleState state) => state switch
    {
        LifecycleState.Processing => "Running",
        LifecycleState.Pending => "Waiting for a second admin",
        _ => state.ToString(),
    };

    public static string Label(LifecycleBatchState state) => state switch
    {
        LifecycleBatchState.Processing => "Not finished",
        LifecycleBatchState.Partial => "Partly completed",
        LifecycleBatchState.Failed => "None completed",
        _ => "Completed",
    };

    public static string Badge(LifecycleState state) => state switch
    {
        LifecycleState.Completed => "state state-good",
        LifecycleState.Failed => "state state-bad",
        LifecycleState.Cancelled or LifecycleState.Deleted => "state",
        _ => "state state-wait",
    };

    public static string Badge(LifecycleBatchState state) => Badge(state switch
    {
        LifecycleBatchState.Completed => LifecycleState.Completed,
        LifecycleBatchState.Processing => LifecycleState.Processing,
        _ => LifecycleState.Failed,
    });

    public static string Event(LifecycleEntry entry) => entry switch
    {
        { Event: "created" } => "Ordered",
        { Event: "retry" } => "Retried",
        { Event: "brought_forward" } => "Brought forward",
        { Event: "processing" } => "Started",
        { After: { } state } => Label(state),
        _ => entry.Event,
    };
}
