using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <summary>A decision, with the name of the approval that it answered.</summary>
public sealed record StageAnswer(string Stage, Decision Decision)
{
    public static IReadOnlyList<StageAnswer> Of(Run run) =>
    [
        .. run.Decisions.OrderBy(decision => decision.At)
            .Select(decision => new StageAnswer(
                run.Tasks.Find(task => task.Id == decision.TaskId)?.Name
                    ?? run.Process.Find(decision.ElementId)?.Name ?? decision.ElementId,
                decision)),
    ];
}

/// <param name="Account">The account that approving would lead to; null when there is none to choose.</param>
/// <param name="Period">What would be granted now; null when the workflow grants nothing.</param>
/// <param name="Earlier">The answers so far, of this stage and of others.</param>
/// <param name="ActsFor">Set when the caller is not one of the task's approvers, and would be recorded as acting for them.</param>
/// <param name="ViewerName">Under whose name the answer would be recorded.</param>
/// <param name="AlreadyIn">The groups that the person is in without a grant. Approving takes those memberships over.</param>
public sealed record TaskView(
    HumanTask Task,
    RequestDetails Request,
    AccountPlan? Account,
    GrantPeriod? Period,
    IReadOnlyList<StageAnswer> Earlier,
    string? ActsFor,
    IReadOnlyList<TaskChoice> Choices,
    string ViewerName,
    IReadOnlyList<string> AlreadyIn,
    Briefing Briefing,
    bool AsksForPasskey)
{
    /// <summary>How many of the task's quorum have approved.</summary>
    public int Approvals => Earlier.Count(answer => answer.Decision.TaskId == Task.Id && answer.Decision.Outcome == Outcomes.Approved);
}

/// <summary>What an approver needs in order to answer. Refuses as <see cref="DecideTask"/> would.</summary>
[Scoped]
public sealed class ViewTask(
    TaskAccess access,
    RequestPresenter presenter,
    AccountPlanner planner,
    GrantPeriods periods,
    TaskChoices choices,
    ExistingMemberships memberships,
    Briefings briefings,
    Caller caller,
    HiddenRequester hiddenRequester,
    ViewLog views,
    AuditLog audit)
{
    public async Task<TaskView> RunAsync(string taskId, CancellationToken ct)
    {
        var (run, task, seat) = await access.OpenAsync(taskId, ct);
        await audit.RecordAloneAsync("access_request.viewed", run.Request.Target, new { taskId }, ct);
        await views.NoteAsync(run.Request, seat.Person, ct);
        return await PresentAsync(run, task, seat, ct);
    }

    internal async Task<TaskView> PresentAsync(Run run, HumanTask task, Seat seat, CancellationToken ct)
    {
        var plans = AccountPlanner.AppliesTo(run) && !await hiddenRequester.IsHiddenAsync(run.Request, ct);
        var account = plans ? await planner.ProposeAsync(run.Request, ct) : null;
        return new(
            task,
            await presenter.DetailAsync(run, ct),
            account,
            periods.Preview(run),
            StageAnswer.Of(run),
            seat.ActsFor(task),
            choices.Of(run, task),
            seat.Person.Name,
            await memberships.OfAsync(run, account?.ExistingId, ct),
            await briefings.OfAsync(run, account?.ExistingId, ct),
            caller.PasskeyId is null && Rounds.MayNeedPasskey(run, task));
    }
}
