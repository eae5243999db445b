using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

public enum Wanted
{
    Present,
    Absent,
}

public enum AssignmentState
{
    /// <summary>The target has not yet been seen in the wanted state.</summary>
    Pending,

    /// <summary>The wanted state was read back from the target, or written in the same commit as this.</summary>
    Confirmed,

    /// <summary>The wanted state cannot be reached until someone acts.</summary>
    Blocked,
}

/// <summary>One person and one entitlement: what is wanted, and what was last seen in the target.</summary>
[Index(nameof(PersonId), nameof(EntitlementId), IsUnique = true)]
[Index(nameof(State), nameof(Target))]
[Index(nameof(EntitlementId), nameof(Member))]
[Index(nameof(Target), nameof(ConfirmedAt))]
[Index(nameof(RetryAt))]
[Index(nameof(LateAt))]
public sealed class Assignment : Revised
{
    /// <summary>A removal that is not confirmed by then is late.</summary>
    public static readonly TimeSpan TimeForRemoval = TimeSpan.FromMinutes(15);

    public string Id { get; init; } = Ids.New();

    public required string PersonId { get; init; }

    public Person Person { get; init; } = null!;

    public required string EntitlementId { get; init; }

    public Entitlement Entitlement { get; init; } = null!;

    /// <summary>The key of the entitlement's target.</summary>
    public required string Target { get; init; }

    public List<AssignmentSource> Sources { get; } = [];

    public Wanted Wanted { get; private set; } = Wanted.Absent;

    /// <summary>
    /// Goes up each time the wanted state is set, so that a result read for an earlier intent cannot confirm a later one.
    /// </summary>
    public int IntentNumber { get; private set; }

    public AssignmentState State { get; private set; }

    /// <summary>When the current wait for confirmation began.</summary>
    public DateTimeOffset WaitsSince { get; private set; }

    /// <summary>Null unless it is confirmed.</summary>
    public DateTimeOffset? ConfirmedAt { get; private set; }

    /// <summary>For staff: why it is blocked, or what keeps it pending.</summary>
    public string? Reason { get; private set; }

    /// <summary>Whether the person had it when Uar last looked.</summary>
    public bool WasHeld { get; set; }

    /// <summary>
    /// In a named target: the value by which the entitlement lists the person. Set before giving, and cleared after removal.
    /// </summary>
    public string? Member { get; set; }

    /// <summary>
    /// The person's value as a <see cref="Targets.Member"/> of the entitlement. The person and the entitlement must be loaded.
    /// </summary>
    [NotMapped]
    public string? MemberOrAccount => Entitlement.IsGroup ? Person.DirectoryId : Member;

    /// <summary>
    /// Whether a guest owns the target's account that has their username: false until an admin confirms it, and null if there was no doubt.
    /// </summary>
    public bool? OwnsAccount { get; set; }

    /// <summary>In a named target: the request for which Uar found that the person already had the entitlement.</summary>
    public string? TakenOverBy { get; set; }

    /// <summary>
    /// True after a change got no answer, or was not visible. It may still take effect, so the target is checked again later.
    /// </summary>
    public bool NeedsSecondLook { get; set; }

    /// <summary>When the sweep is to queue another try.</summary>
    public DateTimeOffset? RetryAt { get; set; }

    /// <summary>When the admins are to hear that the removal is late. Null once they have.</summary>
    public DateTimeOffset? LateAt { get; set; }

    /// <summary>The request that last changed what is wanted. An incident is shown with it.</summary>
    public string? RequestId { get; private set; }

    /// <summary>JSON that the connector keeps between its calls.</summary>
    public string? Memo { get; set; }

    /// <summary>Sets the wanted state and makes the assignment pending, even if the same state was already confirmed.</summary>
    public void Want(Wanted wanted, string? requestId, DateTimeOffset now)
    {
        if (wanted != Wanted || State == AssignmentState.Confirmed || IntentNumber == 0)
        {
            (WaitsSince, LateAt) = (now, wanted == Wanted.Absent ? now + TimeForRemoval : null);
        }

        (Wanted, State, ConfirmedAt, Reason, RetryAt) = (wanted, AssignmentState.Pending, null, null, null);
        (RequestId, IntentNumber) = (requestId ?? RequestId, IntentNumber + 1);
    }

    public void Confirm(DateTimeOffset now) =>
        (State, ConfirmedAt, Reason, RetryAt, LateAt, WasHeld) =
            (AssignmentState.Confirmed, now, null, null, null, Wanted == Wanted.Present);

    /// <summary>
    /// Stops managing the assignment without changing the target. Reconciliation then reports the person as an extra member.
    /// </summary>
    public void LetGo() => (Wanted, State, ConfirmedAt, Reason, RetryAt, LateAt, Member, IntentNumber) =
        (Wanted.Absent, AssignmentState.Confirmed, null, null, null, null, null, IntentNumber + 1);

    /// <summary>When to try again: every minute at first, and after an hour every 15 minutes. A removal is never given up.</summary>
    public DateTimeOffset NextTryAfter(DateTimeOffset now) => now.AddMinutes(now - WaitsSince < TimeSpan.FromHours(1) ? 1 : 15);

    public void Block(string reason) => (State, Reason) = (AssignmentState.Blocked, reason);

    public void Wait(string reason) => (State, Reason) = (AssignmentState.Pending, reason);
}

/// <summary>
/// Links an assignment to a request that gives its entitlement, or gave it. The entitlement is wanted while any link is live.
/// </summary>
[PrimaryKey(nameof(AssignmentId), nameof(RequestId))]
[Index(nameof(RequestId))]
[Index(nameof(Until))]
public sealed class AssignmentSource
{
    public required string AssignmentId { get; init; }

    public Assignment Assignment { get; init; } = null!;

    public required string RequestId { get; init; }

    public bool IsLive { get; set; }

    /// <summary>When access that a workflow gave ahead of its grant ends, if no grant has come by then. Null otherwise.</summary>
    public DateTimeOffset? Until { get; set; }
}

/// <param name="Late">How many of them are late removals.</param>
public sealed record AssignmentCount(string Target, Wanted Wanted, AssignmentState State, int Count, int Late);

public static class AssignmentQueries
{
    public static IQueryable<Assignment> Unconfirmed(this IQueryable<Assignment> all) =>
        all.Where(each => each.State == AssignmentState.Pending || each.State == AssignmentState.Blocked);

    public static IQueryable<Assignment> LateRemovals(this IQueryable<Assignment> all, DateTimeOffset now)
    {
        var limit = now - Assignment.TimeForRemoval;
        return all.Unconfirmed().Where(each => each.Wanted == Wanted.Absent && each.WaitsSince <= limit);
    }

    public static IQueryable<AssignmentCount> CountUnconfirmed(this IQueryable<Assignment> all, DateTimeOffset now)
    {
        var limit = now - Assignment.TimeForRemoval;
        return all.Unconfirmed().GroupBy(each => new { each.Target, each.Wanted, each.State }).Select(alike => new AssignmentCount(
            alike.Key.Target, alike.Key.Wanted, alike.Key.State, alike.Count(),
            alike.Count(each => each.Wanted == Wanted.Absent && each.WaitsSince <= limit)));
    }

    /// <summary>Those that the request's grant gives or gave, for the person who holds it now or held it before a merge.</summary>
    public static IQueryable<Assignment> OfRequest(this IQueryable<Assignment> all, string requestId) =>
        all.Where(each => each.Sources.Any(source => source.RequestId == requestId));
}
