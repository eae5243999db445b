using System.Globalization;
using Uar.Core.Authorization;
using Uar.Core.Instances;
using Uar.Core.Jobs;
using Uar.Core.Mail;
using Uar.Core.Renewals;
using Uar.Core.Settings;
using Uar.Core.Storage;

namespace Uar.Core.Tasks;

/// <summary>Mails each approver one list of the tasks that have opened for them, and one of those that they are reminded of.</summary>
[JobName("task.digests")]
public sealed record SendDigests(IReadOnlyList<string> Opened, IReadOnlyList<string> Reminded, string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class SendDigestsHandler(
    UnitOfWork work,
    RunStore runs,
    TaskRoster roster,
    FormerSponsors formerSponsors,
    RequestHistory history,
    SiteSettings site,
    TimeProvider clock) : JobHandler<SendDigests>
{
    private const int MostNamed = 50;

    protected override async Task RunAsync(SendDigests job, CancellationToken ct)
    {
        await formerSponsors.HandOverAsync([.. job.Opened, .. job.Reminded], ct);
        var notices = new List<Notice?>();
        foreach (var (id, isReminder) in job.Opened.Select(id => (id, false)).Concat(job.Reminded.Select(id => (id, true))))
        {
            // A unit of work for each lets go of the run again, which keeps a long list quick.
            notices.Add(await work.RunAsync(() => ReadAsync(id, isReminder, ct), ct));
        }

        await work.RunAsync(() => Queue([.. notices.OfType<Notice>()]), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(SendDigests job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The approvers of {job.Opened.Count + job.Reminded.Count} tasks could not be told"));

    /// <returns>Null for a task that has closed since.</returns>
    private async Task<Notice?> ReadAsync(string taskId, bool isReminder, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        if (!task.IsOpenAt(clock.GetUtcNow()))
        {
            return null;
        }

        var audiences = task.Audiences.ConvertAll(audience => audience.Name);
        var asked = await roster.OfAsync(run, task, ct);
        var mailboxes = Roles.All.Where(role => audiences.Contains(Audience.Role(role))).SelectMany(role => site.RoleMailboxes[role]);
        var addresses = asked.Select(person => person.Account.Email).OfType<string>().Union(mailboxes);
        return new Notice(
            task,
            $"{run.Request.Name}: {run.Resource?.Name ?? run.Process.Name}".ReplaceLineEndings(" "),
            IsRenewal: run.Request.RenewsGrantId is not null,
            isReminder,
            TaskRoster.Reach(run, task, asked) < task.Quorum ? [] : [.. addresses]);
    }

    private void Queue(List<Notice> notices)
    {
        // Announced by itself, a task that nobody can be told of becomes an incident of its own request.
        foreach (var notice in notices.Where(notice => notice.Addresses.Count == 0))
        {
            work.Enqueue(new AnnounceTask(notice.Task.Id, notice.Task.RequestId, notice.IsReminder));
        }

        var digests = from notice in notices
                      from address in notice.Addresses
                      group notice by (address, notice.IsRenewal, notice.IsReminder);
        foreach (var digest in digests)
        {
            var (address, isRenewal, isReminder) = digest.Key;
            var lines = digest.Select(notice => notice.Line).Order(StringComparer.InvariantCultureIgnoreCase).ToList();
            var handedOver = digest.Any(notice => notice.Task.Audiences.Exists(audience => audience.Name == Audience.Role(Roles.Admin)));
            work.Enqueue(new Letter(address, isRenewal ? "renewal-digest" : "approval-digest")
            {
                Lines = lines.Count > MostNamed ? [.. lines.Take(MostNamed), $"and {lines.Count - MostNamed} more"] : lines,
                Values =
                {
                    ["count"] = lines.Count.ToString(CultureInfo.InvariantCulture),
                    ["deadline"] = digest.Min(notice => notice.Task.DeadlineAt) is { } deadline ? site.FormatEnd(deadline) : null,
                    ["reminder"] = isReminder ? "true" : null,
                    ["handedOver"] = handedOver ? "true" : null,
                },
            });
            foreach (var notice in digest)
            {
                history.Add(notice.Task.RequestId, HistoryKind.Mail, $"Listed in a {(isReminder ? "reminder" : "notice")} for {address}");
            }
        }
    }

    private sealed record Notice(HumanTask Task, string Line, bool IsRenewal, bool IsReminder, IReadOnlyList<string> Addresses);
}
