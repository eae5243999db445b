using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Mail;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Processes.Tasks;

/// <summary>Finds an approval's approvers and their deputies, and queues a personal link for each who has not had one.</summary>
[JobName("task.announce")]
public sealed record AnnounceTask(string TaskId, string? RequestId, bool IsReminder = false) : IJob
{
    /// <summary>Also mails those who were asked before and have not answered. A reminder always does.</summary>
    public bool Again { get; init; }

    string IJob.Queue => Queues.Directory;
}

internal sealed class AnnounceTaskHandler(
    UarDb db, UnitOfWork work, RunStore runs, TaskRoster roster, Principals people,
    IncidentLog incidents, MailComposer composer,
    SiteSettings site, TimeProvider clock)
    : JobHandler<AnnounceTask>
{
    private static readonly CompiledQuery<string, string> Invited =
        new((db, taskId) => db.TaskInvitations.Where(each => each.TaskId == taskId).Select(each => each.Recipient));

    protected override Task RunAsync(AnnounceTask job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            work.FinishJob();
            var (run, task) = await runs.OfTaskAsync(job.TaskId, ct);
            if (!task.IsOpenAt(clock.GetUtcNow()))
            {
                return;
            }

            var audiences = task.Audiences.ConvertAll(audience => audience.Written);
            var asked = await roster.OfAsync(run, task, ct);
            var mailboxes = job.IsReminder ? [] : SharedMailboxes(audiences).Except(asked.Select(person => person.Person.Email)).ToList();
            if (TaskRoster.Reach(run, task, asked) is var reach && reach < task.Quorum)
            {
                throw new StepFailedException(
                    $"It needs {task.Quorum} of {Describe(audiences)}, and {reach} can decide. Disabled accounts, the requester and those "
                    + "who decided another stage do not count. Add an approver and retry, reassign it, or decide as an admin.");
            }

            if (mailboxes.Count == 0 && !job.IsReminder && asked.TrueForAll(person => person.Person.Email is null))
            {
                throw new StepFailedException(
                    $"Nobody in {Describe(audiences)} has an e-mail address in the directory, so nobody was told.");
            }

            var invited = (await Invited.ListAsync(db, task.Id, ct)).ToHashSet();
            bool IsDue(string recipient, bool isMailbox)
            {
                var isNew = invited.Add(recipient);
                db.TaskInvitations.AddRange(
                    isNew ? [new TaskInvitation { TaskId = task.Id, Recipient = recipient, IsMailbox = isMailbox }] : []);
                return isNew || job.IsReminder || job.Again;
            }

            foreach (var (person, period) in asked.Where(each => each.Person.Email is not null && IsDue(each.Key, isMailbox: false)))
            {
                var mail = new OutgoingMail(person.Email!, job.IsReminder ? "approval-reminder" : "approval-asked", run.Request.Id)
                {
                    TaskId = task.Id,
                    Link = new LinkOrder(LinkPurpose.Decide, task.Id, person.PersonId, task.DeadlineAt) { DeputationId = period?.Id },
                    Values = { ["deputyOf"] = period?.AbsentName },
                };
                var isUnsure = period is null && await people.MayHaveLostRoleAsync(person, task.Audiences.Select(each => each.Name), ct);
                work.Enqueue(isUnsure ? mail.WithoutDetails($"{site.Url}/admin") : mail);
            }

            mailboxes.FindAll(mailbox => IsDue(mailbox!, isMailbox: true))
                .ForEach(mailbox => work.Enqueue(new OutgoingMail(mailbox!, "approval-notice", run.Request.Id) { TaskId = task.Id }));
            if (!job.IsReminder)
            {
                EarlierFailures(run, task).ForEach(incident => incidents.Close(incident, IncidentState.Resolved));
            }

            await composer.ComposeAheadAsync(run, ct);
        },
        ct);

    protected override async Task<FailedJob?> GiveUpAsync(AnnounceTask job, Exception error, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(job.TaskId, ct);
        run.Instance.Touch();
        var reported = error is StepFailedException && EarlierFailures(run, task).Count > 0;
        return task.State == TaskState.Open && !reported
            ? new FailedJob($"No approver could be asked for \"{task.Name}\"", run.Instance.Id, task.TokenId)
            : null;
    }

    /// <summary>
    /// The open incidents from earlier attempts to announce the task. It leaves out the running job's own, which is Retrying, and a lock's,
    /// which is needed to unlock.
    /// </summary>
    private static List<Incident> EarlierFailures(Run run, HumanTask task) => run.OpenIncidents.FindAll(incident =>
        incident.TokenId == task.TokenId && incident.State == IncidentState.Open
        && StoredJson.Read<QueuedJob>(incident.Job).Name != JobNameAttribute.Of(typeof(UnlockTask)));

    private static string Describe(List<string> audiences) =>
        audiences.Count == 0 ? "its approvers (none are named)" : string.Join(" or ", audiences.Select(Audience.Describe));

    /// <summary>The shared mailboxes of the roles that are asked. The admins' mailbox is also told when the directors are asked.</summary>
    private IEnumerable<string?> SharedMailboxes(List<string> audiences) => Roles.All
        .Where(
            role => audiences.Contains(Audience.Role(role)) || (role == Roles.Admin && audiences.Contains(Audience.Role(Roles.Director))))
        .SelectMany(role => site.RoleMailboxes[role]);
}
