using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Requests;
using Uar.Core.Settings;
using Uar.Core.Storage;

namespace Uar.Core.Tasks;

/// <param name="IsAddressedToCaller">False when the caller would be acting for the task's approvers.</param>
public sealed record TaskSummary(
    string Id,
    string RequestId,
    string Workflow,
    string Name,
    IReadOnlyList<string> Outcomes,
    DateTimeOffset OpenedAt,
    DateTimeOffset? DeadlineAt,
    bool IsAddressedToCaller,
    RequestSummary Request);

/// <summary>The inbox: open approvals that the caller may answer.</summary>
[Scoped]
public sealed class ListTasks(UarDb db, Gate gate, RequestPresenter presenter, SiteSettings site, TimeProvider clock)
{
    private static readonly SortKeys<HumanTask> SortKeys = new()
    {
        ["openedAt"] = task => task.OpenedAt,
        ["deadlineAt"] = task => task.DeadlineAt,
        ["name"] = task => task.Name,
    };

    public Task<Paged<TaskSummary>> RunAsync(string? requestId, Paging paging, CancellationToken ct) =>
        RunAsync(requestId, addressedToCaller: null, paging, ct);

    /// <param name="addressedToCaller">True for the caller's own tasks, false for those that they could answer for others.</param>
    public Task<Paged<TaskSummary>> RunAsync(string? requestId, bool? addressedToCaller, Paging paging, CancellationToken ct) =>
        ListAsync(db.Tasks, requestId, addressedToCaller, paging, ct);

    /// <summary>The caller's own tasks that renew a grant.</summary>
    public Task<Paged<TaskSummary>> RenewalsAsync(Paging paging, CancellationToken ct) =>
        ListAsync(db.Tasks.Where(task => task.Request!.RenewsGrantId != null), requestId: null, addressedToCaller: true, paging, ct);

    private async Task<Paged<TaskSummary>> ListAsync(
        IQueryable<HumanTask> among, string? requestId, bool? addressedToCaller, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var (now, id, audiences) = (clock.GetUtcNow(), principal.DirectoryId, principal.Audiences);
        List<string> addresses = [principal.Email ?? "", .. site.InternalDomains.Select(each => $"{principal.Username}@{each}")];
        var (tagged, domain) = principal.Email?.Split('@') is [var mailbox, var host] ? ($"{mailbox}+", $"@{host}") : ("@", "@");

        var tasks = among.AsNoTracking().Include(task => task.Request).Include(task => task.Audiences)
            .Where(task => task.State == TaskState.Open && task.Kind == TaskKind.Approval && (task.DeadlineAt == null || task.DeadlineAt > now))
            .Where(task => task.Request!.RequesterId != id && task.Request.LinkedDirectoryId != id && !addresses.Contains(task.Request.Email!))
            .Where(task => !(task.Request!.Email!.StartsWith(tagged) && task.Request.Email.EndsWith(domain)))
            .Where(task => !db.Decisions.Any(decision => decision.RequestId == task.RequestId && decision.DeciderId == id
                && (decision.TaskId == task.Id || decision.ElementId != task.ElementId)));
        if (!await gate.AllowsAsync(Actions.Decide, Target.All(Kinds.Task), ct))
        {
            tasks = tasks.Where(task => task.Audiences.Any(audience => audiences.Contains(audience.Name)));
        }

        if (addressedToCaller is { } addressed)
        {
            tasks = tasks.Where(task => task.Audiences.Any(audience => audiences.Contains(audience.Name)) == addressed);
        }

        if (!string.IsNullOrEmpty(requestId))
        {
            tasks = tasks.Where(task => task.RequestId == requestId);
        }

        var summarize = await presenter.SummarizerAsync(ct);
        return (await paging.ApplyAsync(tasks, SortKeys, ct)).Select(task => new TaskSummary(
            task.Id, task.RequestId, task.Request!.Workflow, task.Name, task.Outcomes, task.OpenedAt, task.DeadlineAt,
            task.IsAddressedTo(principal), summarize(task.Request)));
    }
}
