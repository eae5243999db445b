using System.Runtime.ExceptionServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

public sealed record AssignmentConfirmed(Assignment Assignment, Person Person);

/// <summary>
/// The one way from an intent to a target: look, change what differs, read it back, and record what was seen. It holds a lock for the
/// person and the target, so their changes keep their order on any number of nodes. Call it outside any unit of work.
/// </summary>
[Scoped]
public sealed class Converger(
    UarDb db,
    UnitOfWork work,
    Locks locks,
    Connectors connectors,
    Intents intents,
    GrantConfirmations confirmations,
    DomainEvents events,
    IncidentLog incidents,
    RequestHistory history,
    AuditLog audit,
    TimeProvider clock)
{
    private static readonly TimeSpan SecondLook = TimeSpan.FromMinutes(2);

    public static void RequireNoneBlocked(IEnumerable<Assignment> blocked)
    {
        if (string.Join(' ', blocked.Select(each => each.Reason).Distinct()) is { Length: > 0 } reasons)
        {
            throw new StepFailedException(reasons);
        }
    }

    /// <returns>The person's assignments in the target that are blocked.</returns>
    /// <exception cref="OutageException">Some are still pending, and a later try may get through.</exception>
    public async Task<IReadOnlyList<Assignment>> RunAsync(string personId, string target, CancellationToken ct)
    {
        var (connector, person) = (connectors.Find(target), await db.People.AsNoTracking().SingleAsync(each => each.Id == personId, ct));
        IReadOnlyList<Assignment> blocked = [];
        await locks.RunAsync(connector?.LockOf(person) ?? target, async () => blocked = await ConvergeAsync(person, target, connector, ct), ct);
        return blocked;
    }

    /// <summary>A removal is never given up. It is tried every minute at first, and after an hour every quarter of an hour.</summary>
    internal DateTimeOffset NextTryOf(Assignment removal) =>
        clock.GetUtcNow().AddMinutes(clock.GetUtcNow() - removal.WaitsSince < TimeSpan.FromHours(1) ? 1 : 15);

    private async Task<IReadOnlyList<Assignment>> ConvergeAsync(Person person, string target, IConnector? connector, CancellationToken ct)
    {
        var open = await db.Assignments.AsNoTracking().Include(each => each.Entitlement).Include(each => each.Person).Unconfirmed()
            .Where(each => each.PersonId == person.Id && each.Target == target).ToListAsync(ct);
        if (open.Count == 0)
        {
            return [];
        }

        // Giving first leaves a renewed person no moment without access.
        List<Attempt> attempts = [.. open.OrderBy(each => (each.Wanted, each.Entitlement.IsAccount == (each.Wanted == Wanted.Present)))
            .Select(each => new Attempt(each))];
        ExceptionDispatchInfo? failure = null;
        try
        {
            await Attempt.MakeAllAsync(attempts, connector, ct);
        }
        catch (Exception error) when (!ct.IsCancellationRequested)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        // What was changed cannot be rolled back, so its record follows even when the rest has failed.
        var cause = (failure?.SourceException as OutageException)?.Diagnosis;
        var unsettled = await work.RunAsync(() => RecordAsync(person, target, attempts, cause, ct), ct);
        failure?.Throw();
        return unsettled.Find(each => each.State == AssignmentState.Pending) is { } waiting
            ? throw new OutageException(connectors.TitleOf(target), $"it does not show the change to {waiting.Entitlement.ShortName} yet")
            : unsettled;
    }

    /// <returns>Those of the attempts' assignments that are not confirmed, and still want the same.</returns>
    private async Task<List<Assignment>> RecordAsync(Person known, string target, List<Attempt> attempts, string? outage, CancellationToken ct)
    {
        // The person is read first. A change of their grants, or another target's record, then fails our commit.
        var person = (await db.People.FindAsync([known.Id], ct))!;
        person.Touch();
        var stored = await db.Assignments.Include(each => each.Entitlement).Where(each => each.PersonId == person.Id && each.Target == target)
            .ToDictionaryAsync(each => each.Id, ct);
        var unsettled = new List<Assignment>();
        foreach (var attempt in attempts)
        {
            var assignment = stored[attempt.Assignment.Id];
            RecordChanges(attempt, assignment);

            if (assignment.IntentNumber != attempt.Assignment.IntentNumber)
            {
                // What was seen says nothing of the new intent. If our lock was lost, that may even have been confirmed before our change.
                if (attempt.Changes.Count > 0 || attempt.GotNoAnswer)
                {
                    intents.Want(assignment, assignment.Wanted, requestId: null);
                }
            }
            else if (!await SettleAsync(attempt, assignment, person, outage, ct))
            {
                unsettled.Add(assignment);
            }
        }

        await confirmations.NoteAsync(person.MergedIntoId is null ? person : await TouchedAsync(person.MergedIntoId, ct), ct);
        if (stored.Values.All(each => each.State == AssignmentState.Confirmed))
        {
            (await incidents.OpenAboutAsync(new IncidentSubject(target, person.Id), ct))
                .ForEach(each => incidents.Close(each, IncidentState.Resolved));
        }

        return unsettled;
    }

    private void RecordChanges(Attempt attempt, Assignment assignment)
    {
        // A merge may have handed the memo to another assignment meanwhile.
        assignment.Memo = assignment.Memo is null ? null : attempt.Assignment.Memo;
        assignment.NeedsSecondLook |= attempt.GotNoAnswer && connectors.Find(assignment.Target)!.IsReadBack;
        assignment.WasHeld = attempt.Seen?.IsHeld ?? assignment.WasHeld;
        foreach (var change in attempt.Changes)
        {
            audit.Record(change.Type, change.Subject, change.Facts);
            Tell(attempt.Assignment.RequestId, change.History);
        }
    }

    /// <returns>True when it is confirmed.</returns>
    private async Task<bool> SettleAsync(Attempt attempt, Assignment assignment, Person person, string? outage, CancellationToken ct)
    {
        if (attempt.Obstacle is { } obstacle)
        {
            if (assignment.Reason != obstacle)
            {
                audit.Record("assignment.blocked", person.Target, Facts(assignment, person, obstacle));
            }

            assignment.Block(obstacle);
            assignment.RetryAt = assignment.Wanted == Wanted.Absent ? NextTryOf(assignment) : null;
            return false;
        }

        if (!attempt.IsAsWanted)
        {
            assignment.Wait(outage ?? "The target does not show the change yet.");
            return false;
        }

        if (attempt.FoundItHeld && assignment.Entitlement.IsGroup)
        {
            Tell(assignment.RequestId, $"{person.Username} was in {assignment.Entitlement.ShortName} already. That now ends with this access");
            audit.Record("assignment.taken_over", person.Target, Facts(assignment, person, reason: null));
        }

        assignment.Confirm(clock.GetUtcNow());
        (assignment.RetryAt, assignment.NeedsSecondLook) = (assignment.NeedsSecondLook ? clock.GetUtcNow() + SecondLook : null, false);
        audit.Record("assignment.confirmed", person.Target, Facts(assignment, person, reason: null));
        await events.PublishAsync(new AssignmentConfirmed(assignment, person), ct);
        return true;
    }

    private object Facts(Assignment assignment, Person person, string? reason) => new
    {
        person.Username,
        assignment.Target,
        entitlement = assignment.Entitlement.Name,
        assignment.Wanted,
        readBack = connectors.Find(assignment.Target)?.IsReadBack,
        assignment.RequestId,
        reason,
    };

    private void Tell(string? requestId, string? line)
    {
        if (requestId is not null && line is not null)
        {
            history.Add(requestId, HistoryKind.Change, line);
        }
    }

    private async Task<Person> TouchedAsync(string personId, CancellationToken ct)
    {
        var person = (await db.People.FindAsync([personId], ct))!;
        person.Touch();
        return person.MergedIntoId is null ? person : await TouchedAsync(person.MergedIntoId, ct);
    }
}
