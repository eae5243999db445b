using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Tasks;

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
    RequestSummary Request)
{
    /// <summary>The absent people whom the caller would answer for. Empty if the task is addressed to the caller too.</summary>
    public IReadOnlyList<string> DeputyOf { get; init; } = [];

    /// <summary>True when it is known that the task cannot be answered together with others.</summary>
    public bool AnswerAlone { get; init; }

    /// <summary>Set when the task is a part of this review, and is answered row by row there.</summary>
    public string? ReviewId { get; init; }
}

/// <summary>The inbox: open approvals that the caller may answer.</summary>
[Scoped]
public sealed class ListTasks(UarDb db, Gate gate, Absences absences, RequestPresenter presenter, SiteSettings site, TimeProvider clock)
{
    private static readonly SortKeys<HumanTask> SortKeys = new()
    {
        ["openedAt"] = task => task.OpenedAt,
        ["deadlineAt"] = task => task.DeadlineAt ?? Paging.Never,
        ["name"] = task => task.Name,
    };

    public Task<Paged<TaskSummary>> RunAsync(string? requestId, Paging paging, CancellationToken ct) =>
        RunAsync(requestId, addressedToCaller: null, paging, ct);

    /// <param name="addressedToCaller">
    /// True for the caller's own tasks and those as a deputy, false for the rest that they could answer.
    /// </param>
    public Task<Paged<TaskSummary>> RunAsync(string? requestId, bool? addressedToCaller, Paging paging, CancellationToken ct) =>
        ListAsync(db.Tasks, requestId, addressedToCaller, paging, ct);

    /// <summary>The caller's own tasks that renew a grant.</summary>
    public Task<Paged<TaskSummary>> RenewalsAsync(Paging paging, CancellationToken ct) =>
        ListAsync(db.Tasks.Where(task => task.Request!.RenewsGrantId != null), requestId: null, addressedToCaller: true, paging, ct);

    private async Task<Paged<TaskSummary>> ListAsync(
        IQueryable<HumanTask> among, string? requestId, bool? addressedToCaller, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var covered = (await absences.CoveredByAsync(principal, ct)).Select(absence => absence.Person).ToList();
        var asked = covered.Aggregate(InboxOf(principal), (ids, absent) => ids.Concat(AskedOf(absent)));

        IQueryable<HumanTask> tasks = NotBarred(principal, among).AsNoTracking()
            .Include(task => task.Request).Include(task => task.Audiences);
        var onlyAsked = addressedToCaller == true || !await gate.AllowsAsync(Actions.Decide, Target.All(Kinds.Task), ct);

        // Both tests mean "open"; the choice steers the query planner. With State, SQLite would prefer that index to the inbox's. With
        // both, PostgreSQL expects so few tasks that it reads them all.
        tasks = onlyAsked
            ? tasks.Where(task => task.ClosedAt == null && asked.Contains(task.Id))
            : tasks.Where(task => task.State == TaskState.Open);
        if (addressedToCaller == false)
        {
            tasks = tasks.Where(task => !asked.Contains(task.Id));
        }

        if (!string.IsNullOrEmpty(requestId))
        {
            tasks = tasks.Where(task => task.RequestId == requestId);
        }

        var summarize = await presenter.SummarizerAsync(ct);
        return (await paging.ApplyAsync(tasks, SortKeys, ct)).Select(task => new TaskSummary(
            task.Id, task.RequestId, task.Request!.Workflow, task.Name, task.Outcomes, task.OpenedAt, task.DeadlineAt,
            task.IsAddressedTo(principal), summarize(task.Request))
        {
            DeputyOf = task.IsAddressedTo(principal) ? [] : [.. covered.Where(task.IsAddressedTo).Select(absent => absent.Name)],
            AnswerAlone = task.ConfirmRequester
                || task.Request is { AccountId: null, LinkedDirectoryId: not null } or { ReviewId: not null },
            ReviewId = task.Request.ReviewId,
        });
    }

    private IQueryable<string> InboxOf(Principal person)
    {
        var audiences = person.Audiences;
        return db.TaskAudiences.Where(audience => audience.Inbox != null && audiences.Contains(audience.Inbox))
            .Select(audience => audience.TaskId);
    }

    private IQueryable<string> AskedOf(Principal person)
    {
        var inbox = InboxOf(person);
        return NotBarred(person, db.Tasks.Where(task => task.ClosedAt == null)).Select(task => task.Id).Where(id => inbox.Contains(id));
    }

    /// <summary>The approvals within their deadline from which no rule of <see cref="Approvers"/> bars the person.</summary>
    private IQueryable<HumanTask> NotBarred(Principal person, IQueryable<HumanTask> among)
    {
        var (now, ids) = (clock.GetUtcNow(), person.Ids);
        List<string> addresses =
            [person.Email ?? "", .. person.Aliases, .. site.InternalDomains.Select(each => $"{person.Username}@{each}")];
        var (tagged, domain) = person.Email?.Split('@') is [var mailbox, var host] ? ($"{mailbox}+", $"@{host}") : ("@", "@");
        return among
            .Where(task => task.Kind == TaskKind.Approval && (task.DeadlineAt == null || task.DeadlineAt > now))
            .Where(task => !ids.Contains(task.Request!.PersonId!) && !ids.Contains(task.Request.LinkedDirectoryId!)
                && !ids.Contains(task.Request.AskedById!) && !addresses.Contains(task.Request.Email!))
            .Where(task => !(task.Request!.Email!.StartsWith(tagged) && task.Request.Email.EndsWith(domain)))
            .Where(task => !db.Decisions.Any(decision => decision.RequestId == task.RequestId
                && (ids.Contains(decision.DeciderId) || ids.Contains(decision.AbsentId!))
                && (decision.TaskId == task.Id || decision.ElementId != task.ElementId
                    || (decision.Visit != null && decision.Visit == task.Visit))));
    }
}
