using Uar.Core.Accounts;
using Uar.Core.Audit;
using Uar.Core.Grants;
using Uar.Core.Requests;

namespace Uar.Core.Tasks;

/// <param name="Account">The account that approving would lead to; null when there is none to choose.</param>
/// <param name="Period">What would be granted now; null when the workflow grants nothing.</param>
/// <param name="Earlier">The answers so far, of this stage and of others.</param>
/// <param name="ActsFor">Set when the caller is not one of the task's approvers, and would be recorded as acting for them.</param>
public sealed record TaskView(
    HumanTask Task, RequestDetails Request, AccountPlan? Account, GrantPeriod? Period, IReadOnlyList<Decision> Earlier, string? ActsFor);

/// <summary>What an approver needs in order to answer. Refuses as <see cref="DecideTask"/> would.</summary>
[Scoped]
public sealed class ViewTask(TaskAccess access, RequestPresenter presenter, AccountPlanner planner, GrantPeriods periods, AuditLog audit)
{
    public async Task<TaskView> RunAsync(string taskId, CancellationToken ct)
    {
        var (run, task, viewer) = await access.OpenAsync(taskId, ct);
        await audit.RecordAloneAsync("access_request.viewed", run.Request.Target, new { taskId }, ct);
        return new TaskView(
            task,
            await presenter.DetailAsync(run, ct),
            AccountPlanner.AppliesTo(run) ? await planner.ProposeAsync(run.Request, ct) : null,
            periods.Preview(run),
            run.Decisions,
            task.ActedForBy(viewer));
    }
}
