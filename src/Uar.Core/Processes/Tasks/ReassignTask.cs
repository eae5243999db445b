using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Tasks;

/// <param name="Approvers">Usernames, or <c>role:NAME</c>, <c>group:DN</c> and <c>user:NAME</c>.</param>
/// <param name="Keep">True adds them to the present approvers; false replaces those.</param>
public sealed record Reassignment(IReadOnlyList<string?>? Approvers, string? Reason = null, bool Keep = false);

/// <summary>An admin hands a waiting approval to others, who then speak for its resource. Answers already given stand.</summary>
[Scoped]
public sealed class ReassignTask(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    RunStore runs,
    IDirectory directory,
    AudienceMembers audienceMembers,
    AudienceNames names,
    Approvers approvers,
    TaskRoster roster,
    TaskMail mail,
    IncidentLog incidents,
    RequestHistory history,
    AuditLog audit,
    TimeProvider clock)
{
    public const int MostApprovers = 20;

    private const string Field = "approvers";

    /// <returns>The task's approvers from now on.</returns>
    public Task<IReadOnlyList<string>> RunAsync(string taskId, Reassignment order, CancellationToken ct) => work.RunAsync<IReadOnlyList<string>>(
        async () =>
        {
            var (run, task, admin) = await OpenAsync(taskId, ct);
            var chosen = Parse(order.Approvers ?? []);
            var reason = UserText.Required(order.Reason, "reason", 1000, "Give a reason for reassigning. Other staff will read it.");
            var tied = new List<NamedAudience>();
            foreach (var audience in chosen)
            {
                await RequireAbleAsync(run, task, audience, ct);
                var person = Audience.UsernameIn(audience) is { } username ? await names.HolderOfAsync(username, ct) : null;
                tied.Add(new NamedAudience(person is null ? audience : Audience.Person(person.Id), audience));
            }

            var before = task.Audiences.ConvertAll(audience => audience.Written);
            bool IsChosen(TaskAudience audience) => tied.Exists(each => each.Stored == audience.Name);
            task.Audiences.RemoveAll(audience => !order.Keep && !IsChosen(audience));
            task.Address(tied);
            task.Audiences.FindAll(IsChosen).ForEach(audience => audience.AssignedBy = admin.Username);

            var invitees = await roster.OfAsync(run, task, ct);
            if (TaskRoster.Reach(run, task, invitees) is var reach && reach < task.Quorum)
            {
                throw RefusalException.Invalid(
                    Field, $"This stage needs {task.Quorum} approvals, and only {reach} could be given. Name more people.");
            }

            await DismissOthersAsync(task, invitees, ct);
            run.OpenIncidents.FindAll(incident => incident.TokenId == task.TokenId)
                .ForEach(each => incidents.Close(each, IncidentState.Resolved));
            mail.AskAnew(run.Request, task);

            // An answer from someone who is being removed either commits first, or runs again and is refused.
            run.Instance.Touch();

            var after = task.Audiences.ConvertAll(audience => audience.Written);
            var whom = string.Join(" and ", chosen.Select(Audience.Describe));
            var told = order.Keep ? $"Added {whom} to \"{task.Name}\"" : $"Reassigned \"{task.Name}\" to {whom}";
            history.AddAt(run.Instance, task.ElementId, HistoryKind.Change, told, admin.Username);
            db.Comments.Add(
                new Comment { RequestId = run.Request.Id, Author = admin.Username, Text = $"{told}: {reason}", At = clock.GetUtcNow() });
            audit.Record("task.reassigned", run.Request.Target, new { taskId, approvers = after, reason }, new { approvers = before });
            return after;
        },
        ct);

    private static List<string> Parse(IReadOnlyList<string?> entries)
    {
        var named = entries.Select(entry => UserText.Optional(entry, Field, 1000)).OfType<string>().ToList();
        return named.Count is 0 or > MostApprovers
            ? throw RefusalException.Invalid(Field, $"Name between 1 and {MostApprovers} approvers.")
            : [.. named.Select(entry => !entry.Contains(':')
                ? Audience.User(entry)
                : Audience.Parse(entry) ?? throw RefusalException.Invalid(Field, $"'{entry}' names no role, group or user.")).Distinct()];
    }

    private async Task<(Run Run, HumanTask Task, Principal Admin)> OpenAsync(string taskId, CancellationToken ct)
    {
        var target = new Target(Kinds.Task, taskId);
        var admin = await gate.RequireAsync(Actions.Manage, target, ct);
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        if (approvers.IsRequester(run.Request, admin))
        {
            throw await gate.DenyAsync(Actions.Manage, target, "You cannot choose the approvers of your own request.", ct);
        }

        return task.Kind == TaskKind.Approval && task.IsOpenAt(clock.GetUtcNow())
            ? (run, task, admin)
            : throw RefusalException.Conflict("This task does not wait for an approver, so it cannot be reassigned.");
    }

    private async Task RequireAbleAsync(Run run, HumanTask task, string audience, CancellationToken ct)
    {
        var (kind, name) = Audience.Split(audience);
        if (kind == "group" && await directory.FindGroupAsync(name, ct) is null)
        {
            throw RefusalException.Invalid(Field, $"The directory has no group '{name}'.");
        }

        var members = await audienceMembers.OfAsync([audience], ct);
        if (!members.Any(person => roster.CanAnswer(run, task, person)))
        {
            throw RefusalException.Invalid(Field, (kind, members) switch
            {
                ("user", [var person]) when approvers.IsRequester(run.Request, person) =>
                    $"'{name}' is the requester, and nobody decides their own request.",
                ("user", [_]) => $"'{name}' has already had a say in this request, so this stage needs someone else.",
                ("user", _) => $"The directory has no active account named '{name}'.",
                _ => $"Nobody in {Audience.Describe(audience)} can decide this request.",
            });
        }
    }

    /// <summary>Spends the links of those who are no longer asked, and forgets that they were, in case they are asked again.</summary>
    private async Task DismissOthersAsync(HumanTask task, List<Invitee> staying, CancellationToken ct)
    {
        var (holders, keys) = (staying.ConvertAll(each => each.Person.PersonId), staying.ConvertAll(each => each.Key));
        var links = await db.Links.Where(link => link.SubjectId == task.Id && link.Purpose == LinkPurpose.Decide && link.SpentAt == null
            && !holders.Contains(link.HolderId!)).ToListAsync(ct);
        links.ForEach(link => link.SpentAt = clock.GetUtcNow());
        db.TaskInvitations.RemoveRange(await db.TaskInvitations
            .Where(each => each.TaskId == task.Id && !keys.Contains(each.Recipient) && !each.IsMailbox).ToListAsync(ct));
    }
}
