using Uar.Core.Authorization;
using Uar.Core.Errors;
using Uar.Core.Instances;
using Uar.Core.Jobs;
using Uar.Core.Links;
using Uar.Core.Mail;
using Uar.Core.Settings;
using Uar.Core.Storage;

namespace Uar.Core.Tasks;

/// <summary>Finds an approval's approvers in the directory, and queues a personal link for each who has not answered.</summary>
[JobName("task.announce")]
public sealed record AnnounceTask(string TaskId, string? RequestId, bool IsReminder = false) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class AnnounceTaskHandler(UnitOfWork work, RunStore runs, People people, Approvers approvers, SiteSettings site, TimeProvider clock)
    : JobHandler<AnnounceTask>
{
    protected override Task RunAsync(AnnounceTask job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, task) = await runs.OfTaskAsync(job.TaskId, ct);
            if (!task.IsOpenAt(clock.GetUtcNow()))
            {
                return;
            }

            var audiences = task.Audiences.ConvertAll(audience => audience.Name);
            var answered = run.Decisions.Where(decision => decision.TaskId == task.Id).Select(decision => decision.DeciderId).ToList();
            var asked = (await people.MembersAsync(audiences, ct))
                .Where(person => !answered.Contains(person.Id) && approvers.Objection(run, task, person.Id, person.Username, person.Email) is null)
                .ToList();
            var mailboxes = job.IsReminder ? [] : SharedMailboxes(audiences).Except(asked.Select(person => person.Email)).ToList();
            if (asked.Count + answered.Count < task.Quorum)
            {
                throw new StepFailedException(
                    $"It needs {task.Quorum} of {Describe(audiences)}, and {asked.Count + answered.Count} can decide. The requester and those "
                    + "who decided another stage do not count. Add an approver and retry, or decide as an admin.");
            }

            if (mailboxes.Count == 0 && !job.IsReminder && asked.TrueForAll(person => person.Email is null))
            {
                throw new StepFailedException($"Nobody in {Describe(audiences)} has an e-mail address in the directory, so nobody was told.");
            }

            foreach (var person in asked.Where(person => person.Email is not null))
            {
                work.Enqueue(new Letter(person.Email!, job.IsReminder ? "approval-reminder" : "approval-asked", run.Request.Id)
                {
                    TaskId = task.Id,
                    Link = new LinkOrder(LinkPurpose.Decide, task.Id, person.Id, task.DeadlineAt),
                });
            }

            mailboxes.ForEach(mailbox => work.Enqueue(new Letter(mailbox!, "approval-notice", run.Request.Id) { TaskId = task.Id }));
        },
        ct);

    protected override async Task<FailedJob?> GiveUpAsync(AnnounceTask job, Exception error, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(job.TaskId, ct);
        run.Instance.Touch();
        var reported = run.OpenIncidents.Exists(incident => incident.TokenId == task.TokenId) && job.IsReminder;
        return task.State == TaskState.Open && !reported
            ? new FailedJob($"No approver could be asked for \"{task.Name}\"", run.Instance.Id, task.TokenId)
            : null;
    }

    private static string Describe(List<string> audiences) =>
        audiences.Count == 0 ? "its approvers (none are named)" : string.Join(" or ", audiences.Select(Audience.Describe));

    /// <summary>The admins' mailbox hears of a request when it reaches the directors.</summary>
    private IEnumerable<string?> SharedMailboxes(List<string> audiences) => Roles.All
        .Where(role => audiences.Contains(Audience.Role(role)) || (role == Roles.Admin && audiences.Contains(Audience.Role(Roles.Director))))
        .SelectMany(role => site.RoleMailboxes[role]);
}
