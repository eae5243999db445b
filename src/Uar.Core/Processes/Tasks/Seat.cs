using Uar.Core.People.Deputies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Tasks;

/// <summary>The capacity in which a person answers a task: as themselves, or as the deputy of <paramref name="Absent"/>.</summary>
public sealed record Seat(Principal Person, Principal? Absent = null)
{
    public bool IsAskedBy(HumanTask task) => task.IsAddressedTo(Absent ?? Person);

    /// <summary>Whom the answer is recorded as being for. Null when the task is addressed to the person themselves.</summary>
    public string? ActsFor(HumanTask task) => Absent?.Username ?? task.ActedForBy(Person);

    /// <summary>
    /// True if an approval from this seat counts towards access: it is an admin's, an approver's of the stage, or that of someone whom an
    /// admin has assigned. Being named in the diagram is not enough.
    /// </summary>
    /// <param name="stage">Null for the resource's own approvers.</param>
    public bool SpeaksFor(string? stage, Run run, HumanTask task) => Person.IsAdmin || Absent is { IsAdmin: true } || IsAmong(
    [
        .. task.Audiences.Where(audience => audience.AssignedBy is not null).Select(audience => audience.Name),
        .. Approvers.Resolve(run, stage is null ? Who.Resource : $"stage:{stage}"),
    ]);

    public bool IsAmong(IReadOnlyList<string> audiences) => audiences.Intersect([.. Person.Audiences, .. Absent?.Audiences ?? []]).Any();
}

[Scoped]
public sealed class Seats(Absences absences, Approvers approvers)
{
    /// <summary>The best seat from which the person can answer. If none can be used, the one that explains the refusal.</summary>
    public async Task<Seat> FindAsync(Run run, HumanTask task, Principal person, CancellationToken ct)
    {
        var own = new Seat(person);
        var asked = (await absences.CoveredByAsync(person, ct)).Select(absence => new Seat(person, absence.Person))
            .Prepend(own).Where(seat => seat.IsAskedBy(task)).ToList();
        var free = asked.Where(seat => ObjectionForAbsent(run, task, seat) is null && AnswerOfAbsent(run, task, seat) is null);
        return free.OrderByDescending(seat => seat.SpeaksFor(task.Stage, run, task)).FirstOrDefault()
            ?? (person.IsAdmin ? own : asked.FirstOrDefault(own));
    }

    /// <summary>Why the seat cannot answer, or null. A deputy is barred by whatever bars either them or the absent person.</summary>
    public string? Objection(Run run, HumanTask task, Seat seat) =>
        approvers.Objection(run, task, seat.Person)
        ?? SponsorRules.Objection(run, task, seat.Person)
        ?? ObjectionForAbsent(run, task, seat);

    /// <summary>The answer already given from this seat, if any. A deputy and the absent person share one answer.</summary>
    internal static Decision? AnswerFrom(Run run, HumanTask task, Seat seat) =>
        run.Decisions.Find(decision => decision.TaskId == task.Id && decision.Involves(seat.Person))
        ?? AnswerOfAbsent(run, task, seat);

    private static Decision? AnswerOfAbsent(Run run, HumanTask task, Seat seat) => seat.Absent is { } absent
        ? run.Decisions.Find(decision => decision.TaskId == task.Id && decision.Involves(absent))
        : null;

    private string? ObjectionForAbsent(Run run, HumanTask task, Seat seat) => seat.Absent switch
    {
        { } absent when approvers.IsRequester(run.Request, absent) =>
            $"This is the request of {absent.Name}, so you cannot decide it as their deputy.",
        { } absent when approvers.Objection(run, task, absent) is not null =>
            $"Another stage of this request was decided by or for {absent.Name}, so this one needs someone else.",
        { } absent when SponsorRules.Objection(run, task, absent) is not null =>
            $"{absent.Name} can no longer answer this request, so an admin must.",
        _ => null,
    };
}
