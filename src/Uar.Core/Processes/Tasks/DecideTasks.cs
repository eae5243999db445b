using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <summary>
/// One task of several. Without a <see cref="Refusal"/> it has a <see cref="View"/> to confirm, or its <see cref="Decision"/>.
/// </summary>
public sealed record BulkItem(string TaskId)
{
    /// <summary>Null, as is the name, for a task that the caller may not see.</summary>
    public string? RequestId { get; set; }

    public string? Requester { get; set; }

    public TaskView? View { get; set; }

    public Decision? Decision { get; set; }

    public RefusalException? Refusal { get; set; }
}

/// <summary>Gives several approvals the same answer. Each is its own decision in its own transaction, and fails alone.</summary>
[Scoped]
public sealed class DecideTasks(IServiceScopeFactory scopes, Gate gate, Caller caller)
{
    public const int Most = 100;

    private const string Field = "taskIds";

    /// <summary>What each task is, or why it would be left out. Decides nothing.</summary>
    public Task<IReadOnlyList<BulkItem>> PreviewAsync(IReadOnlyList<string?> taskIds, CancellationToken ct) => ForEachAsync(
        taskIds,
        async (item, services) =>
        {
            var view = await services.GetRequiredService<ViewTask>().RunAsync(item.TaskId, ct);
            (item.RequestId, item.Requester) = (view.Task.RequestId, view.Request.Summary.Name);
            RequireRoutine(view.Task, links: view.Account?.ExistingId is not null || view.Request.Summary.LinksProfile);
            item.View = view;
        },
        ct);

    public Task<IReadOnlyList<BulkItem>> RunAsync(IReadOnlyList<string?> taskIds, string? outcome, string? comment, CancellationToken ct)
    {
        // A comment on a bulk approval is about the whole group, so it is for staff only. A rejection's reason goes to each requester.
        var answer = new Answer(outcome, UserText.Optional(comment, "comment", UserText.LongestComment))
        {
            IsStaffNote = outcome == Outcomes.Approved,
        };
        return answer switch
        {
            { Outcome: not (Outcomes.Approved or Outcomes.Rejected) } =>
                throw RefusalException.Invalid("outcome", "Several requests at once can only be approved or rejected."),
            { Outcome: Outcomes.Rejected, Comment: null } =>
                throw RefusalException.Invalid("comment", "Give a reason for rejecting. Each requester will read it."),
            _ => ForEachAsync(taskIds, (item, services) => AnswerAsync(item, answer, services, ct), ct),
        };
    }

    private static async Task AnswerAsync(BulkItem item, Answer answer, IServiceProvider services, CancellationToken ct)
    {
        try
        {
            item.Decision = await services.GetRequiredService<UnitOfWork>().RunAsync(() => DecideAsync(item, answer, services, ct), ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            // Another approver may have just answered, and so created the account that is in the way. This then throws that answer instead.
            await services.GetRequiredService<TaskAccess>().OpenAsync(item.TaskId, ct);
            throw;
        }
    }

    private static async Task<Decision> DecideAsync(BulkItem item, Answer answer, IServiceProvider services, CancellationToken ct)
    {
        var (run, task, _) = await services.GetRequiredService<TaskAccess>().OpenAsync(item.TaskId, ct);
        (item.RequestId, item.Requester) = (run.Request.Id, HiddenRequester.NameOf(run.Request));
        var plan = AccountPlanner.AppliesTo(run) ? await services.GetRequiredService<AccountPlanner>().ProposeAsync(run.Request, ct) : null;
        RequireRoutine(task, links: plan?.ExistingId is not null || run.Request.LinksProfile);
        var decision = await services.GetRequiredService<DecideTask>().RunAsync(item.TaskId, answer, ct);

        // The decision reads the directory anew, and may have found an account that was not there a moment ago.
        RequireRoutine(task, links: plan is not null && run.Request.LinkedDirectoryId is not null);
        return decision;
    }

    private static void RequireRoutine(HumanTask task, bool links)
    {
        if (task.ConfirmRequester || links)
        {
            throw new RefusalException(
                RefusalKind.Invalid,
                $"{(links ? "It would link an existing account" : "It needs the requester's id typed in")}, so answer it on its own page.");
        }
    }

    private async Task<IReadOnlyList<BulkItem>> ForEachAsync(
        IReadOnlyList<string?> taskIds, Func<BulkItem, IServiceProvider, Task> act, CancellationToken ct)
    {
        var person = await gate.RequireSignInAsync(ct);
        if (taskIds.Count is 0 or > Most)
        {
            throw RefusalException.Invalid(Field, $"Choose between 1 and {Most} requests; these are {taskIds.Count}.");
        }

        var items = taskIds.Select(id => UserText.Required(id, Field, 100, "A task's id is empty."))
            .Distinct().Select(id => new BulkItem(id)).ToList();
        RefusalException? outage = null;
        foreach (var item in items)
        {
            // After an outage, each further try would only wait for the same timeout.
            item.Refusal = outage ?? await TryAsync(item, person, act);
            outage = item.Refusal is { Kind: RefusalKind.Unavailable } ? item.Refusal : null;
        }

        return items;
    }

    /// <summary>Handles one task in its own DI scope, so that it is treated exactly as it would be alone.</summary>
    private async Task<RefusalException?> TryAsync(BulkItem item, Principal person, Func<BulkItem, IServiceProvider, Task> act)
    {
        await using var scope = scopes.CreateAsyncScope();
        var same = scope.ServiceProvider.GetRequiredService<Caller>();
        same.Identify(person);
        (same.Channel, same.Address) = (caller.Channel, caller.Address);
        try
        {
            await act(item, scope.ServiceProvider);
            return null;
        }
        catch (TaskSettledException settled)
        {
            (item.RequestId, item.Requester) = (settled.RequestId, settled.Requester);
            return settled;
        }
        catch (RefusalException refusal)
        {
            return refusal;
        }
    }
}
