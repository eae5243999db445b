using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <param name="Assignments">With their people and entitlements loaded.</param>
public sealed record AssignmentsConfirmed(IReadOnlyList<Assignment> Assignments);

/// <summary>Stores what the converger changed and saw, inside its unit of work.</summary>
[Scoped]
public sealed class AttemptRecorder(
    UarDb db,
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

    private static readonly RowsByKey<Assignment> OfPerson =
        new(db => db.Assignments.Include(each => each.Entitlement).Include(each => each.Person), each => each.PersonId);

    /// <returns>The assignments that are neither confirmed nor left to the sweep, and whose intent has not changed since.</returns>
    internal async Task<List<Assignment>> RecordAsync(string target, List<Attempt> attempts, string? outage, CancellationToken ct)
    {
        // The people are read too, so that a concurrent change to their grants, or another target's result, makes our commit conflict.
        List<string> personIds = [.. attempts.Select(each => each.Assignment.PersonId).Distinct()];
        var stored = (await OfPerson.ReadAsync(db, personIds, ct)).Where(each => each.Target == target).ToDictionary(each => each.Id);
        var unsettled = new List<Assignment>();
        foreach (var attempt in attempts)
        {
            var assignment = stored[attempt.Assignment.Id];
            RecordChanges(attempt, assignment);
            if (assignment.IntentNumber != attempt.Assignment.IntentNumber)
            {
                // The intent has changed, so what we saw is stale. If our lock was lost, the new intent may even have been confirmed before
                // our change took effect, so check it again.
                if (attempt.Changes.Count > 0 || attempt.GotNoAnswer)
                {
                    intents.Want(assignment, assignment.Wanted, requestId: null);
                }
            }
            else if (!Settle(attempt, assignment, outage))
            {
                unsettled.Add(assignment);
            }
        }

        List<Assignment> confirmed =
            [.. attempts.Where(each => each.IsAsWanted).Select(each => stored[each.Assignment.Id])
                .Where(each => each.State == AssignmentState.Confirmed)];
        await events.PublishAsync(new AssignmentsConfirmed(confirmed), ct);

        // Forget the member's name after a removal, as the target may give it to someone else.
        confirmed.FindAll(each => each is { Wanted: Wanted.Absent, RetryAt: null }).ForEach(each => each.Member = null);
        await confirmations.NoteAsync(await TouchAsync(stored.Values.Select(each => each.Person).Distinct(), ct), ct);
        var settled = personIds.Except(stored.Values.Where(each => each.State != AssignmentState.Confirmed).Select(each => each.PersonId));
        await incidents.ResolveAboutAsync(target, [.. settled], ct);
        return unsettled;
    }

    private void RecordChanges(Attempt attempt, Assignment assignment)
    {
        // A merge may have handed the memo to another assignment meanwhile.
        assignment.Memo = assignment.Memo is null ? null : attempt.Assignment.Memo;
        var mayStillCome = attempt.GotNoAnswer || (attempt is { Changes.Count: > 0, IsAsWanted: false, Obstacle: null });
        assignment.NeedsSecondLook |= mayStillCome && connectors.Find(assignment.Target)!.IsReadBack;
        assignment.WasHeld = attempt.Seen?.IsHeld ?? assignment.WasHeld;
        foreach (var change in attempt.Changes)
        {
            audit.Record(change.Type, change.Subject, change.Facts);
            Tell(attempt.Assignment.RequestId, change.History);
        }
    }

    /// <returns>True when the assignment is confirmed, or is left for the sweep to retry.</returns>
    private bool Settle(Attempt attempt, Assignment assignment, string? outage)
    {
        if (attempt.Obstacle is { } obstacle)
        {
            if (assignment.Reason != obstacle)
            {
                intents.Audit("assignment.blocked", assignment, obstacle);
            }

            assignment.Block(obstacle);
            assignment.RetryAt = assignment.Wanted == Wanted.Absent ? assignment.NextTryAfter(clock.GetUtcNow()) : null;
            return false;
        }

        if (!attempt.IsAsWanted)
        {
            // With WaitsFor set, the wait can last days and is no failure. The job ends, and the sweep tries again.
            assignment.Wait(attempt.WaitsFor ?? outage ?? "The target does not show the change yet.");
            assignment.RetryAt = attempt.WaitsFor is null ? assignment.RetryAt : assignment.NextTryAfter(clock.GetUtcNow());
            return attempt.WaitsFor is not null;
        }

        if (attempt.FoundItHeld && (assignment.Entitlement.IsGroup || assignment.Member is not null))
        {
            assignment.TakenOverBy = assignment.Member is null ? null : assignment.RequestId;
            Tell(
                assignment.RequestId,
                $"{assignment.Person.Username} was in {assignment.Entitlement.ShortName} already. That now ends with this access");
            intents.Audit("assignment.taken_over", assignment);
        }

        intents.Confirm(assignment);
        (assignment.RetryAt, assignment.NeedsSecondLook) = (assignment.NeedsSecondLook ? clock.GetUtcNow() + SecondLook : null, false);
        return true;
    }

    private void Tell(string? requestId, string? line)
    {
        if (requestId is not null && line is not null)
        {
            history.Add(requestId, HistoryKind.Change, line);
        }
    }

    /// <returns>The people, each merged record replaced by the one that remains.</returns>
    private async Task<List<Person>> TouchAsync(IEnumerable<Person> people, CancellationToken ct)
    {
        var remaining = new List<Person>();
        foreach (var person in people)
        {
            person.Touch();
            remaining.AddRange(person.MergedIntoId is { } id ? await TouchAsync([(await db.People.FindAsync([id], ct))!], ct) : [person]);
        }

        return remaining;
    }
}
