using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;

namespace Uar.Portal.Api;

public sealed class LifecycleEndpoints : IEndpoints
{
    public const string Tag = "Portal: lifecycle";

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/account-lifecycle").WithTags(Tag)
            .RenameFields(("type", "actionType"), ("username", "targetUsername"), ("label", "batchType"));
        routes.MapGet("", ListAsync).WithSummary("List the actions, newest first");
        routes.MapPost("", OrderAsync).WithSummary("Order an action, for now or for later").Produces<OrderedAction>();
        routes.MapGet("/batch", ListBatchesAsync).WithSummary("List the batches, newest first");
        routes.MapPost("/batch", OrderBatchAsync).WithSummary("Order up to 100 actions at once").Produces<OrderedBatch>();
        routes.MapPost("/process", ProcessAsync).WithSummary("Run one queued action, the next due one, or all that are due");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show an action with its history");
        routes.MapDelete("/{id}", DeleteAsync).WithSummary("Take an action off the list; its history stays");
        routes.MapPost("/{id}/retry", RetryAsync).WithSummary("Run a failed action again");
        routes.MapPost("/{id}/cancel", CancelAsync).WithSummary("Cancel an action that still waits");
    }

    private static async Task<ActionList> ListAsync(
        [AsParameters] ActionQuery query, [AsParameters] PageQuery page,
        ViewActions view, ViewLifecycleBatches batches, CancellationToken ct)
    {
        var found = await view.ListAsync(
            new ActionFilter(query.Status, query.ActionType, null, query.Username, query.BatchId), page.ToPaging(), ct);
        var progress = await batches.ProgressAsync(found.Items.Select(action => action.BatchId), ct);
        return new ActionList(
            found.Items.Select(action => new PortalAction(action, progress.GetValueOrDefault(action.BatchId))), page.Count(found.Total));
    }

    private static async Task<PortalActionDetail> ShowAsync(string id, ViewActions view, ViewLifecycleBatches batches, CancellationToken ct)
    {
        var detail = await view.ShowAsync(id, ct);
        return detail.Action.Status == LifecycleState.Deleted
            ? throw RefusalException.NotFound("action")
            : new PortalActionDetail(detail, (await batches.ProgressAsync([detail.Action.BatchId], ct)).Values.FirstOrDefault());
    }

    private static async Task<JsonHttpResult<OrderedAction>> OrderAsync(
        ActionBody body, OrderActions orders, QueuedActions queue, TimeProvider clock, CancellationToken ct)
    {
        var action = await queue.AwaitAsync((await orders.OneAsync(body.ToOrder(), ct)).Id, ct);
        var failed = action.Status == LifecycleState.Failed;
        return TypedResults.Json(
            new OrderedAction(!failed, new PortalAction(action), ProcessResult.Of(action), LifecycleText.Result(action), action.Error),
            statusCode: failed ? StatusCodes.Status409Conflict : StatusOf([action], clock));
    }

    private static async Task<JsonHttpResult<OrderedBatch>> OrderBatchAsync(
        ActionBatchBody body, OrderActions orders, QueuedActions queue,
        ViewLifecycleBatches batches, TimeProvider clock, CancellationToken ct)
    {
        var wanted = body.Actions?.Select(
            each => each?.ToOrder() ?? throw RefusalException.Invalid("actions", "Each action must be an object.")).ToList();
        var order = new LifecycleBatchOrder(body.BatchType, body.Description, wanted)
        {
            RelatedTicketId = body.RelatedTicketId,
            Notes = body.Notes,
        };
        var actions = await queue.AwaitAsync((await orders.BatchAsync(order, ct)).ConvertAll(action => action.Id), ct);
        var progress = (await batches.ProgressAsync([actions[0].BatchId], ct)).Values.Single();
        return TypedResults.Json(
            new OrderedBatch(
                progress.Failed < actions.Count, new PortalActionBatch(progress, actions), actions.Select(ProcessResult.Of),
                LifecycleText.Tally(actions)),
            statusCode: StatusOf(actions, clock));
    }

    private static async Task<ActionBatchList> ListBatchesAsync(
        string? status, string? batchType, [AsParameters] PageQuery page, ViewLifecycleBatches view, CancellationToken ct)
    {
        var found = await view.ListAsync(status, batchType, page.ToPaging(), ct);
        return new ActionBatchList(
            found.Items.Select(progress => new PortalActionBatch(progress, progress.FirstActions)), page.Count(found.Total));
    }

    private static async Task<Processed> ProcessAsync(
        ProcessBody? body, StartActions start, QueuedActions queue, TimeProvider clock, CancellationToken ct)
    {
        IReadOnlyList<LifecycleAction> actions;
        if (body?.ActionId is { Length: > 0 } id)
        {
            await start.NowAsync(id, ct);
            actions = await queue.AwaitAsync([id], ct);
        }
        else
        {
            actions = await start.DueAsync(body?.ProcessAll == true ? QueuedActions.MostAtOnce : 1, ct);
        }

        var summary = ActionSummary.Of(actions, clock.GetUtcNow());
        return new Processed(
            summary.Failed == 0, LifecycleText.Tally(actions), actions is [var only] ? ProcessResult.Of(only) : null,
            actions.Select(ProcessResult.Of), summary);
    }

    private static async Task<Done> RetryAsync(string id, RetryAction retry, CancellationToken ct)
    {
        await retry.RunAsync(id, ct);
        return new Done("The action runs again.");
    }

    private static async Task<Done> CancelAsync(string id, StopAction stop, CancellationToken ct) =>
        new(LifecycleText.Result(await stop.CancelAsync(id, ct)));

    private static async Task<RemovedAction> DeleteAsync(string id, StopAction stop, CancellationToken ct) =>
        new(true, "The action is off the list. Its history is kept.", new PortalAction(await stop.DeleteAsync(id, ct)));

    private static int StatusOf(IReadOnlyList<LifecycleAction> actions, TimeProvider clock) =>
        actions.Any(action => action.Status == LifecycleState.Pending || action.IsUnderWayAt(clock.GetUtcNow()))
            ? StatusCodes.Status202Accepted
            : StatusCodes.Status200OK;

    private sealed record ActionQuery(string? Status, string? ActionType, string? Username, string? BatchId);

    /// <summary>The portal's <c>targetAccountType</c> and <c>vpnRoleChange</c> follow from the type, and are not read.</summary>
    private sealed record ActionBody(
        string? ActionType,
        string? TargetUsername,
        string? Reason = null,
        string? ScheduledFor = null,
        string? RelatedRequestId = null,
        string? RelatedTicketId = null,
        string? Notes = null,
        string? Resource = null,
        string? Until = null)
    {
        public LifecycleOrder ToOrder() => new(ActionType, TargetUsername, Reason)
        {
            ScheduledFor = ScheduledFor,
            RelatedRequestId = RelatedRequestId,
            RelatedTicketId = RelatedTicketId,
            Notes = Notes,
            Resource = Resource,
            Until = Until,
        };
    }

    private sealed record ActionBatchBody(
        string? BatchType, string? Description, IReadOnlyList<ActionBody?>? Actions, string? RelatedTicketId = null, string? Notes = null);

    private sealed record ProcessBody(string? ActionId = null, bool? ProcessAll = null);

    private sealed record ActionList(IEnumerable<PortalAction> Actions, PageCount Pagination);

    private sealed record ActionBatchList(IEnumerable<PortalActionBatch> Batches, PageCount Pagination);

    private sealed record OrderedAction(bool Success, PortalAction Action, ProcessResult ProcessResult, string Message, string? Error);

    private sealed record OrderedBatch(bool Success, PortalActionBatch Batch, IEnumerable<ProcessResult> ProcessResults, string Message);

    private sealed record Processed(
        bool Success, string Message, ProcessResult? Result, IEnumerable<ProcessResult> Results, ActionSummary Summary);

    private sealed record RemovedAction(bool Success, string Message, PortalAction DeletedAction);
}
