using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Reading;

namespace Uar.Core.Bulk.Lifecycle;

/// <param name="Description">Also the reason of each action that has none of its own.</param>
public sealed record LifecycleBatchOrder(string? Label, string? Description, IReadOnlyList<LifecycleOrder>? Orders)
{
    public string? RelatedTicketId { get; init; }

    public string? Notes { get; init; }
}

/// <summary>Puts actions into the queue, and starts those that are due.</summary>
[Scoped]
public sealed class OrderActions(
    UarDb db, UnitOfWork work, Gate gate, LifecycleSubjects subjects,
    StartBatch start, QueuedActions queue, SiteSettings site, TimeProvider clock)
{
    /// <summary>
    /// Plans the actions without running them. Each row's note says what it affects. A single action that would fail is refused.
    /// </summary>
    public async Task<BatchPlan> PreviewAsync(IReadOnlyList<LifecycleOrder> orders, CancellationToken ct)
    {
        var actions = await PlanAsync(orders, await AdminAsync(ct), failsAlone: orders.Count > 1, ct);
        var remark = actions[0].DueAt == actions[0].ScheduledFor ? $"It runs on {site.Format(actions[0].DueAt)}." : "It runs now.";
        return new BatchPlan(new LifecycleBatch { Description = actions[0].Reason }, actions) { Remarks = [remark] };
    }

    public Task<LifecycleAction> OneAsync(LifecycleOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var actions = await PlanAsync([order], await AdminAsync(ct), failsAlone: false, ct);
            await AddAsync(new LifecycleBatch { Description = actions[0].Reason }, actions, ct);
            return actions[0];
        },
        ct);

    /// <summary>A name that cannot be acted on fails its own action and no other.</summary>
    public Task<List<LifecycleAction>> BatchAsync(LifecycleBatchOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await AdminAsync(ct);
            var batch = new LifecycleBatch
            {
                Label = LifecycleOrder.Reference(order.Label, "label")
                    ?? throw RefusalException.Invalid("label", "Name the kind of batch."),
                Description = UserText.Required(order.Description, "description", UserText.LongestComment, "Say what the batch is for."),
                RelatedTicketId = LifecycleOrder.Reference(order.RelatedTicketId, "relatedTicketId"),
                Notes = UserText.Optional(order.Notes, "notes", UserText.LongestComment),
            };
            var orders = (order.Orders ?? []).Select(each => each with
            {
                Reason = string.IsNullOrWhiteSpace(each.Reason) ? batch.Description : each.Reason,
                RelatedTicketId = each.RelatedTicketId ?? batch.RelatedTicketId,
            });
            var actions = await PlanAsync([.. orders], admin, failsAlone: true, ct);
            await AddAsync(batch, actions, ct);
            return actions;
        },
        ct);

    private Task<Principal> AdminAsync(CancellationToken ct) => gate.RequireAsync(Actions.Manage, Target.All(Kinds.Lifecycle), ct);

    private async Task AddAsync(LifecycleBatch batch, List<LifecycleAction> actions, CancellationToken ct)
    {
        actions.ForEach(action => action.Note = null);
        await start.AddAsync(new BatchPlan(batch, actions), ct);
        foreach (var action in actions.Where(action => action.IsUnderWayAt(clock.GetUtcNow())))
        {
            await queue.TryReleaseAsync(action, ct);
        }
    }

    private async Task<List<LifecycleAction>> PlanAsync(
        IReadOnlyList<LifecycleOrder> orders, Principal admin, bool failsAlone, CancellationToken ct)
    {
        if (orders.Count is 0 or > QueuedActions.MostAtOnce)
        {
            throw RefusalException.Invalid(
                LifecycleSubjects.Field, $"Name between 1 and {QueuedActions.MostAtOnce} people; this names {orders.Count}.");
        }

        var now = clock.GetUtcNow();
        var actions = orders.Select((order, index) => order.ToAction(admin, now, site.TimeZone, index + 1)).ToList();
        var names = await db.ResourceNamesAsync(ct);
        if (actions.Find(action => action.ResourceKey is { } key && !names.ContainsKey(key)) is { } unknown)
        {
            throw RefusalException.Invalid("resource", $"There is no resource '{unknown.ResourceKey}'.");
        }

        foreach (var action in actions)
        {
            try
            {
                var subject = await subjects.FindAsync(action, ct);
                if (!action.TakesAway && (action.DirectoryId == admin.DirectoryId || subject.Records.Any(record => record.IsHeldBy(admin))))
                {
                    throw await gate.DenyAsync(
                        Actions.Manage, Target.All(Kinds.Lifecycle), "You cannot give access to yourself. Ask another admin.", ct);
                }

                (action.Name, action.Note) = (subject.Name, LifecycleText.Preview(action, subject, names));
            }
            catch (RefusalException refusal) when (failsAlone && refusal.Kind != RefusalKind.Unavailable)
            {
                action.LeaveOut(BatchRowState.Failed, refusal.Message);
            }
        }

        return actions;
    }
}
