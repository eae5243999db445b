using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Server.Api;

public sealed class TaskEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/tasks").WithTags("Tasks");
        routes.MapGet("", ListAsync).WithSummary("List the open tasks that the caller may answer");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show what an approver needs in order to answer");
        routes.MapPost("/{id}/decision", DecideAsync).WithSummary("Answer a task")
            .WithDescription("409 when it is answered already, 403 when it is not the caller's. A rejection needs a comment.");
        routes.MapPost("/decisions", DecideSeveralAsync).WithSummary($"Approve or reject up to {DecideTasks.Most} tasks")
            .WithDescription("Each is decided alone, and has its own status in the results.");
        routes.MapPost("/{id}/reassign", ReassignAsync).WithSummary("Replace a task's approvers, or add to them");
    }

    private static Task<Paged<TaskSummary>> ListAsync(
        string? requestId, [AsParameters] Paging paging, ListTasks list, CancellationToken ct) => list.RunAsync(requestId, paging, ct);

    private static async Task<TaskAnswer> ShowAsync(string id, ViewTask viewTask, CancellationToken ct)
    {
        var view = await viewTask.RunAsync(id, ct);
        var (task, request, account) = (view.Task, view.Request, view.Account);
        return new TaskAnswer(
            task.Id, task.RequestId, request.Summary.Workflow, task.Name, task.Outcomes, task.OpenedAt, task.DeadlineAt, view.ActsFor,
            request.Summary, request.Answers, view.Period?.Until,
            account is null ? null : new ProposedAccount(account.Username, Exists: account.ExistingId is not null),
            [.. view.Earlier.Select(answer => AnswerOf(answer.Decision))], view.AlreadyIn, task.Stage, view.Briefing, view.AsksForPasskey);
    }

    private static async Task<DecisionAnswer> DecideAsync(string id, DecisionBody body, DecideTask decide, CancellationToken ct)
    {
        var terms = new RequestTerms(body.Until, body.Username, body.LinkUsername, body.VpnUsername);
        return AnswerOf(await decide.RunAsync(id, new Answer(body.Outcome, body.Comment, terms, body.RequesterId), ct));
    }

    private static async Task<BulkAnswer> DecideSeveralAsync(BulkBody body, DecideTasks decide, CancellationToken ct) => new(
    [
        .. (await decide.RunAsync(body.TaskIds ?? [], body.Outcome, body.Comment, ct)).Select(item => item.Refusal is { } refusal
            ? new BulkResult(item.TaskId, (int)refusal.Kind, null, refusal.Message)
            : new BulkResult(item.TaskId, StatusCodes.Status200OK, AnswerOf(item.Decision!), null)),
    ]);

    private static async Task<Reassigned> ReassignAsync(string id, Reassignment body, ReassignTask reassign, CancellationToken ct) =>
        new(await reassign.RunAsync(id, body, ct));

    private static DecisionAnswer AnswerOf(Decision decision) => new(
        decision.Id, decision.TaskId, decision.RequestId, decision.Outcome, decision.Comment, decision.Decider, decision.OnBehalfOf,
        decision.Channel, decision.At);

    private sealed record TaskAnswer(
        string Id,
        string RequestId,
        string Workflow,
        string Name,
        IReadOnlyList<string> Outcomes,
        DateTimeOffset OpenedAt,
        DateTimeOffset? DeadlineAt,
        string? ActsFor,
        RequestSummary Request,
        IReadOnlyList<AnswerLine> Answers,
        DateTimeOffset? Until,
        ProposedAccount? Account,
        IReadOnlyList<DecisionAnswer> Decisions,
        IReadOnlyList<string> AlreadyIn,
        string? Stage,
        Briefing Briefing,
        bool NeedsPasskey);

    private sealed record BulkBody(IReadOnlyList<string?>? TaskIds = null, string? Outcome = null, string? Comment = null);

    private sealed record BulkAnswer(IReadOnlyList<BulkResult> Results);

    private sealed record BulkResult(string TaskId, int Status, DecisionAnswer? Decision, string? Error);

    private sealed record Reassigned(IReadOnlyList<string> Approvers);

    private sealed record ProposedAccount(string Username, bool Exists);

    private sealed record DecisionBody(
        string? Outcome,
        string? Comment = null,
        string? Until = null,
        string? Username = null,
        string? LinkUsername = null,
        string? VpnUsername = null,
        string? RequesterId = null);

    private sealed record DecisionAnswer(
        string Id,
        string? TaskId,
        string RequestId,
        string Outcome,
        string? Comment,
        string Decider,
        string? OnBehalfOf,
        string Channel,
        DateTimeOffset At);
}
