using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Tasks;

/// <summary>Lets staff remind a request's approvers, and note that they have done so.</summary>
[Scoped]
public sealed class NotifyApprovers(UnitOfWork work, RequestAccess access, TaskMail mail, AuditLog audit, TimeProvider clock)
{
    /// <summary>Mails a new link to each approver who has not answered, and marks the tasks as notified.</summary>
    public Task MailAsync(string requestId, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, admin) = await access.OpenAsync(requestId, Actions.Manage, ct);
            var tasks = run.Tasks.FindAll(IsWaiting);
            if (tasks.Count == 0)
            {
                throw RefusalException.Conflict("This request does not wait for an approver.");
            }

            tasks.ForEach(task => mail.Ask(run.Request, task, again: true));
            Mark(run.Request, tasks, admin.Username);
        },
        ct);

    /// <summary>Sets or clears the "notified" mark on the open approvals, if there are any. It sends nothing.</summary>
    public Task MarkAsync(string requestId, bool notified, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, staff) = await access.OpenAsync(requestId, Actions.Comment, ct);
            Mark(run.Request, run.Tasks.FindAll(IsWaiting), notified ? staff.Username : null);
        },
        ct);

    private bool IsWaiting(HumanTask task) => task.Kind == TaskKind.Approval && task.IsOpenAt(clock.GetUtcNow());

    private void Mark(Request request, List<HumanTask> tasks, string? by)
    {
        foreach (var task in tasks)
        {
            (task.NotifiedAt, task.NotifiedBy) = (by is null ? null : clock.GetUtcNow(), by);
            audit.Record(by is null ? "task.notice_undone" : "task.notified", request.Target, new { taskId = task.Id, task.Name });
        }
    }
}
