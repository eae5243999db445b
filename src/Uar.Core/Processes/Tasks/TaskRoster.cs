using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Tasks;

/// <summary>Someone whose answer a task waits for.</summary>
/// <param name="Deputation">Set when they are asked only as a deputy.</param>
public sealed record Invitee(KnownPerson Person, Deputation? Deputation = null)
{
    /// <summary>
    /// Identifies the invitation. For a deputy it is the period's id: their link ends with the period, so a new one needs a new mail.
    /// </summary>
    public string Key => Deputation?.Id ?? Person.PersonId;
}

/// <summary>Notes that a task was sent to someone, so that adding approvers mails only the new ones.</summary>
[PrimaryKey(nameof(TaskId), nameof(Recipient))]
public sealed class TaskInvitation
{
    public required string TaskId { get; init; }

    public HumanTask? Task { get; init; }

    /// <summary>An <see cref="Invitee.Key"/>, or the address of a shared mailbox.</summary>
    public required string Recipient { get; init; }

    public bool IsMailbox { get; init; }
}

/// <summary>Finds in the directory who can still answer a task.</summary>
[Scoped]
public sealed class TaskRoster(
    UarDb db, Principals people, AudienceMembers members, Addressees addressees, Approvers approvers, TimeProvider clock)
{
    /// <summary>How many approvals the task could reach. A deputy takes the absent person's place, and adds none.</summary>
    public static int Reach(Run run, HumanTask task, IEnumerable<Invitee> invitees) =>
        invitees.Count(invitee => invitee.Deputation is null) + run.Decisions.Count(decision => decision.TaskId == task.Id);

    public bool CanAnswer(Run run, HumanTask task, KnownPerson person) =>
        !run.Decisions.Exists(decision => decision.TaskId == task.Id && decision.Involves(person))
            && approvers.Objection(run, task, person) is null;

    public async Task<List<Invitee>> OfAsync(Run run, HumanTask task, CancellationToken ct)
    {
        await addressees.TieAsync(run, task, ct);
        var asked = await members.OfAsync(
            task.Audiences.Select(audience => audience.Name).Where(name => Audience.UsernameIn(name) is null), ct);
        var named = task.Audiences.Select(audience => Audience.PersonIdIn(audience.Name)).OfType<string>();
        foreach (var missing in named.Where(id => !asked.Any(person => person.Is(id))))
        {
            // Looking the person up makes Uar notice if their account is gone, and they have left.
            await people.FindAsync(missing, ct);
        }

        var invitees = asked.Where(person => CanAnswer(run, task, person)).Select(person => new Invitee(person)).ToList();
        var (ids, now) = (invitees.SelectMany(invitee => invitee.Person.Ids).ToList(), clock.GetUtcNow());
        var periods = await db.Deputations.AsNoTracking().CurrentAt(now)
            .Where(period => ids.Contains(period.AbsentId) && !ids.Contains(period.DeputyId))
            .OrderByDescending(period => period.Until).ThenBy(period => period.Id).ToListAsync(ct);
        foreach (var period in periods)
        {
            // A role that is known only from single sign-on cannot be checked while its holder is away.
            if (invitees.Exists(invitee => invitee.Person.Is(period.DeputyId))
                || await people.FindAsync(period.AbsentId, ct) is not { } absent || !task.IsAddressedTo(absent))
            {
                continue;
            }

            if (await people.FindAsync(period.DeputyId, ct) is { } deputy && CanAnswer(run, task, deputy))
            {
                invitees.Add(new Invitee(deputy, period));
            }
        }

        return invitees;
    }
}
