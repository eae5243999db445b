using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Reviews;

namespace Uar.Core.Processes.Tasks;

/// <summary>Queues the mail that asks for a task's answer.</summary>
[Scoped]
public sealed class TaskMail(UarDb db, UnitOfWork work, TimeProvider clock)
{
    /// <summary>
    /// Mails a task's new approvers after a reassignment. For a review it also checks that they are not left with their own row.
    /// </summary>
    public void AskAnew(Request request, HumanTask task)
    {
        Ask(request, task);
        if (request.ReviewId is not null)
        {
            work.Enqueue(new CheckReviewers(task.Audiences.ConvertAll(audience => audience.Name)));
        }
    }

    /// <param name="again">Also mails the approvers who have been asked before, as a reminder does.</param>
    public void Ask(Request request, HumanTask task, bool isReminder = false, bool again = false)
    {
        if (task.InDigest)
        {
            db.PendingNotices.Add(new PendingNotice { TaskId = task.Id, IsReminder = isReminder || again, QueuedAt = clock.GetUtcNow() });
        }
        else if (task.Kind == TaskKind.Approval)
        {
            work.Enqueue(new AnnounceTask(task.Id, request.Id, isReminder) { Again = again });
        }
        else if (request.Email is not null)
        {
            work.Enqueue(new OutgoingMail(request.Email, "verify-address", request.Id)
            {
                TaskId = task.Id,
                Link = new LinkOrder(LinkPurpose.Verify, task.Id, ExpiresAt: task.DeadlineAt),
            });
        }
    }
}
