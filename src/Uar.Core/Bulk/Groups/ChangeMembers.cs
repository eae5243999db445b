using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Bulk.Groups;

/// <summary>Orders a change of membership as a lifecycle action, and waits for its result.</summary>
[Scoped]
public sealed class ChangeMembers(Gate gate, AllowedGroups groups, OrderActions orders, QueuedActions queue)
{
    /// <param name="resource">Which of the resources that give the group. Without one: one that the person holds, else the first.</param>
    public Task<LifecycleAction> AddAsync(
        string? group, string? username, string? reason, string? resource, string? until, CancellationToken ct) =>
        OrderAsync(group, new LifecycleOrder(LifecycleTypes.AddToGroup, username, reason) { Resource = resource, Until = until }, ct);

    public Task<LifecycleAction> RemoveAsync(string? group, string? username, string? reason, CancellationToken ct) =>
        OrderAsync(group, new LifecycleOrder(LifecycleTypes.RemoveFromGroup, username, reason), ct);

    private async Task<LifecycleAction> OrderAsync(string? name, LifecycleOrder order, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Group, name ?? ""), ct);
        var group = await groups.FindHarmlessAsync(name, ct);
        if (!string.IsNullOrEmpty(order.Resource) && !group.Resources.Contains(order.Resource))
        {
            throw RefusalException.Invalid(
                "resource", $"Choose one of the resources that give this group: {string.Join(", ", group.Resources)}.");
        }

        var action = await queue.AwaitAsync((await orders.OneAsync(order with { Group = group.Dn }, ct)).Id, ct);
        return action.Status == LifecycleState.Failed ? throw RefusalException.Conflict(action.Error!) : action;
    }
}
