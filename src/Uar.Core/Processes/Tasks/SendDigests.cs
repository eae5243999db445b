using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Processes.Tasks;

/// <summary>Mails each approver one list of the tasks that are new to them, and one of those that they are reminded of.</summary>
[JobName("task.digests")]
public sealed record SendDigests(IReadOnlyList<string> Opened, IReadOnlyList<string> Reminded, string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class SendDigestsHandler(
    UarDb db,
    UnitOfWork work,
    RunStore runs,
    TaskRoster roster,
    Principals people,
    FormerSponsors formerSponsors,
    AdminFallback admins,
    RequestHistory history,
    SiteSettings site,
    TimeProvider clock) : JobHandler<SendDigests>
{
    private const int MostNamed = 50;

    protected override async Task RunAsync(SendDigests job, CancellationToken ct)
    {
        var ids = job.Opened.Union(job.Reminded).ToList();
        await formerSponsors.HandOverAsync(ids, ct);
        var notices = new List<Notice?>();
        foreach (var id in ids)
        {
            // One unit of work for each task keeps EF from tracking every run, which would make a long list slow.
            notices.Add(await work.RunAsync(() => ReadAsync(id, ct), ct));
        }

        await work.RunAsync(() => QueueAsync(job, [.. notices.OfType<Notice>()], ct), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(SendDigests job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The approvers of {job.Opened.Union(job.Reminded).Count()} tasks could not be told"));

    /// <returns>Null for a task that has closed since.</returns>
    private async Task<Notice?> ReadAsync(string taskId, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        if (!task.IsOpenAt(clock.GetUtcNow()))
        {
            return null;
        }

        var asked = await roster.OfAsync(run, task, ct);
        if (run.Request.ReviewId is not null && asked.TrueForAll(each => each.Person.Email is null)
            && !task.Audiences.Exists(audience => audience.Name == Audience.Role(Roles.Admin)))
        {
            admins.HandOver(run.Request, run.Instance, task, "none of its reviewers can be mailed", ask: false);
            asked = await roster.OfAsync(run, task, ct);
        }

        var audiences = task.Audiences.ConvertAll(audience => audience.Name);
        var unsure = await asked.ToAsyncEnumerable()
            .Where(async (each, _) => each.Deputation is null && await people.MayHaveLostRoleAsync(each.Person, audiences, ct))
            .ToListAsync(ct);
        var recipients = asked.Where(person => person.Person.Email is not null)
            .Select(person => new Recipient(person.Key, person.Person.Email!, person.Deputation?.AbsentName, unsure.Contains(person)))
            .Concat(Roles.All.Where(role => audiences.Contains(Audience.Role(role))).SelectMany(role => site.RoleMailboxes[role])
                .Select(mailbox => new Recipient(mailbox, mailbox, DeputyOf: null)));
        return new Notice(
            task,
            $"{HiddenRequester.NameOf(run.Request)}: {run.Resource?.Name ?? run.Process.Name}".ReplaceLineEndings(" "),
            IsRenewal: run.Request.RenewsGrantId is not null,
            run.Request.ReviewId,
            TaskRoster.Reach(run, task, asked) < task.Quorum ? [] : [.. recipients.DistinctBy(recipient => recipient.Address)]);
    }

    /// <summary>Queues the digests. Whoever was told of a task before hears of it again only in a reminder.</summary>
    private async Task QueueAsync(SendDigests job, List<Notice> notices, CancellationToken ct)
    {
        // A review can mail thousands of people, so it uses the bulk queue and delays no mail with a personal link.
        work.IsBulk |= notices.Exists(notice => notice.ReviewId is not null);
        var (opened, reminded, ids) = (job.Opened.ToHashSet(), job.Reminded.ToHashSet(), notices.ConvertAll(notice => notice.Task.Id));
        var told = (await db.TaskInvitations.AsNoTracking().Where(each => ids.Contains(each.TaskId)).ToListAsync(ct))
            .Select(each => (each.TaskId, each.Recipient)).ToHashSet();
        var mentions = new List<Mention>();
        foreach (var notice in notices)
        {
            var id = notice.Task.Id;

            // A task without recipients is announced by itself, so that it raises an incident on its own request.
            if (notice is { Recipients: [], ReviewId: null })
            {
                work.Enqueue(new AnnounceTask(id, notice.Task.RequestId, IsReminder: !opened.Contains(id)));
            }

            foreach (var to in notice.Recipients)
            {
                var isNew = told.Add((id, to.Key));
                if (isNew)
                {
                    db.TaskInvitations.Add(new TaskInvitation { TaskId = id, Recipient = to.Key, IsMailbox = to.Key == to.Address });
                }

                if (isNew || reminded.Contains(id))
                {
                    mentions.Add(new Mention(notice, to, IsReminder: !isNew || !opened.Contains(id)));
                }
            }
        }

        foreach (var digest in mentions.GroupBy(each => (each.To.Address, each.Notice.IsRenewal, each.Notice.ReviewId, each.IsReminder)))
        {
            if (digest.Key.ReviewId is { } reviewId)
            {
                await MailAsync((await db.Reviews.FindAsync([reviewId], ct))!, [.. digest], ct);
            }
            else
            {
                Mail([.. digest]);
            }
        }
    }

    private async Task MailAsync(Review review, List<Mention> digest, CancellationToken ct)
    {
        var to = digest[0].To;
        var count = await db.ReviewItems.Among(item => item.RequestId, digest.ConvertAll(each => each.Notice.Task.RequestId))
            .CountAsync(item => item.Choice == null && item.PersonId != to.Key, ct);
        if (count > 0)
        {
            var page = $"{site.Url}/reviews/{review.Id}";
            var mail = new OutgoingMail(to.Address, "review-digest")
            {
                Values =
                {
                    ["review"] = review.Name,
                    ["count"] = count.ToString(CultureInfo.InvariantCulture),
                    ["deadline"] = site.FormatEnd(review.Due),
                    ["silenceEnds"] = review.OnSilence == Choices.End ? "true" : null,
                    ["reminder"] = digest[0].IsReminder ? "true" : null,
                    ["reviewLink"] = page,
                },
            };
            work.Enqueue(to.MayHaveLostRole ? mail.WithoutDetails(page) : mail);
            NoteInHistory(digest);
        }
    }

    private void Mail(List<Mention> digest)
    {
        var (address, isReminder) = (digest[0].To.Address, digest[0].IsReminder);
        var tasks = digest.ConvertAll(each => each.Notice.Task);
        var lines = digest.Select(each => each.Line).Order(StringComparer.InvariantCultureIgnoreCase).ToList();
        var handedOver = tasks.Exists(task => task.Audiences.Exists(audience => audience.Name == Audience.Role(Roles.Admin)));
        var mail = new OutgoingMail(address, digest[0].Notice.IsRenewal ? "renewal-digest" : "approval-digest")
        {
            Lines = lines.Count > MostNamed ? [.. lines.Take(MostNamed), $"and {lines.Count - MostNamed} more"] : lines,
            Values =
            {
                ["count"] = lines.Count.ToString(CultureInfo.InvariantCulture),
                ["deadline"] = tasks.Min(task => task.DeadlineAt) is { } deadline ? site.FormatEnd(deadline) : null,
                ["reminder"] = isReminder ? "true" : null,
                ["handedOver"] = handedOver ? "true" : null,
            },
        };
        var page = site.Url + (digest[0].Notice.IsRenewal ? "/renewals" : "/admin");
        work.Enqueue(digest.Exists(each => each.To.MayHaveLostRole) ? mail.WithoutDetails(page) : mail);
        NoteInHistory(digest);
    }

    private void NoteInHistory(List<Mention> digest) => digest.ForEach(each => history.Add(
        each.Notice.Task.RequestId, HistoryKind.Mail, $"Listed in a {(each.IsReminder ? "reminder" : "notice")} for {each.To.Address}"));

    private sealed record Notice(HumanTask Task, string Line, bool IsRenewal, string? ReviewId, IReadOnlyList<Recipient> Recipients);

    /// <param name="Key">As in <see cref="TaskInvitation.Recipient"/>.</param>
    private sealed record Recipient(string Key, string Address, string? DeputyOf, bool MayHaveLostRole = false);

    private sealed record Mention(Notice Notice, Recipient To, bool IsReminder)
    {
        public string Line => To.DeputyOf is null ? Notice.Line : $"{Notice.Line}, as deputy of {To.DeputyOf}".ReplaceLineEndings(" ");
    }
}
