using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <param name="Description">Also the reason of each action that has none of its own.</param>
public sealed record LifecycleBatchOrder(string? Label, string? Description, IReadOnlyList<LifecycleOrder>? Orders)
{
    public string? RelatedTicketId { get; init; }

    public string? Notes { get; init; }
}

/// <summary>Holds either whom the action would touch, or why it cannot run.</summary>
public sealed record PlannedAction(LifecycleAction Action, LifecycleSubject? Subject, RefusalException? Problem);

/// <summary>Puts actions into the queue, and starts those that are due.</summary>
[Scoped]
public sealed class OrderActions(
    UarDb db, UnitOfWork work, Gate gate, LifecycleSubjects subjects, ActionStates states, SiteSettings site, TimeProvider clock)
{
    /// <summary>Changes nothing.</summary>
    public async Task<IReadOnlyList<PlannedAction>> PreviewAsync(IReadOnlyList<LifecycleOrder> orders, CancellationToken ct) =>
        await PlanAsync(orders, await AdminAsync(ct), batchId: null, ct);

    public Task<LifecycleAction> OneAsync(LifecycleOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var plan = (await PlanAsync([order], await AdminAsync(ct), batchId: null, ct))[0];
            await AddAsync(plan.Problem is null ? plan : throw plan.Problem, ct);
            return plan.Action;
        },
        ct);

    /// <summary>A name that cannot be acted on fails its own action and no other.</summary>
    public Task<LifecycleBatch> BatchAsync(LifecycleBatchOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await AdminAsync(ct);
            var batch = new LifecycleBatch
            {
                Label = LifecycleOrder.Reference(order.Label, "label") ?? throw RefusalException.Invalid("label", "Name the kind of batch."),
                Description = UserText.Required(order.Description, "description", UserText.LongestComment, "Say what the batch is for."),
                RequestedBy = admin.Username,
                CreatedAt = clock.GetUtcNow(),
                RelatedTicketId = LifecycleOrder.Reference(order.RelatedTicketId, "relatedTicketId"),
                Notes = UserText.Optional(order.Notes, "notes", UserText.LongestComment),
            };
            var orders = (order.Orders ?? []).Select(each => each with
            {
                Reason = string.IsNullOrWhiteSpace(each.Reason) ? batch.Description : each.Reason,
                RelatedTicketId = each.RelatedTicketId ?? batch.RelatedTicketId,
            });
            var plans = await PlanAsync([.. orders], admin, batch.Id, ct);
            db.LifecycleBatches.Add(batch);
            foreach (var plan in plans)
            {
                await AddAsync(plan, ct);
            }

            return batch;
        },
        ct);

    private Task<Principal> AdminAsync(CancellationToken ct) => gate.RequireAsync(Actions.Manage, Target.All(Kinds.Lifecycle), ct);

    private async Task AddAsync(PlannedAction plan, CancellationToken ct)
    {
        states.Add(plan.Action);
        if (plan.Problem is not null)
        {
            states.Fail(plan.Action, plan.Problem.Message);
        }
        else if (plan.Action.IsUnderWayAt(clock.GetUtcNow()))
        {
            await states.TryStartAsync(plan.Action, ct);
        }
    }

    private async Task<List<PlannedAction>> PlanAsync(IReadOnlyList<LifecycleOrder> orders, Principal admin, string? batchId, CancellationToken ct)
    {
        if (orders.Count is 0 or > ActionStates.MostAtOnce)
        {
            throw RefusalException.Invalid(
                LifecycleSubjects.Field, $"Name between 1 and {ActionStates.MostAtOnce} people; this names {orders.Count}.");
        }

        var now = clock.GetUtcNow();
        var actions = orders.Select((order, position) => order.ToAction(admin, now, site.TimeZone, batchId, position)).ToList();
        foreach (var key in actions.Select(action => action.ResourceKey).OfType<string>().Distinct())
        {
            if (!await db.Resources.AnyAsync(resource => resource.Key == key, ct))
            {
                throw RefusalException.Invalid("resource", $"There is no resource '{key}'.");
            }
        }

        var plans = new List<PlannedAction>();
        foreach (var action in actions)
        {
            try
            {
                var subject = await subjects.FindAsync(action, ct);
                var forThemselves = action.DirectoryId == admin.DirectoryId || subject.Records.Any(record => record.IsHeldBy(admin));
                plans.Add(forThemselves && LifecycleTypes.GivesAccess(action.Type)
                    ? throw await gate.DenyAsync(
                        Actions.Manage, Target.All(Kinds.Lifecycle), "You cannot give access to yourself. Ask another admin.", ct)
                    : new PlannedAction(action, subject, Problem: null));
            }
            catch (RefusalException refusal) when (refusal.Kind != RefusalKind.Unavailable)
            {
                plans.Add(new PlannedAction(action, Subject: null, refusal));
            }
        }

        return plans;
    }
}
