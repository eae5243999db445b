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
    /// <summary>Not yet seen as wanted.</summary>
    Pending,

    /// <summary>Read back as wanted.</summary>
    Confirmed,

    /// <summary>It cannot be made so until someone acts.</summary>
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

    /// <summary>The entitlement's.</summary>
    public required string Target { get; init; }

    public List<AssignmentSource> Sources { get; } = [];

    public Wanted Wanted { get; private set; } = Wanted.Absent;

    /// <summary>Counts the intents, so that what was seen for an earlier one does not confirm a later one.</summary>
    public int IntentNumber { get; private set; }

    public AssignmentState State { get; private set; }

    /// <summary>Since when it is pending or blocked without a break.</summary>
    public DateTimeOffset WaitsSince { get; private set; }

    /// <summary>Null unless it is confirmed.</summary>
    public DateTimeOffset? ConfirmedAt { get; private set; }

    /// <summary>For staff: why it is blocked, or what keeps it pending.</summary>
    public string? Reason { get; private set; }

    /// <summary>Whether the person had it when Uar last looked.</summary>
    public bool WasHeld { get; set; }

    /// <summary>In a named target: how the entitlement names the person. It is set before giving, and cleared once that is gone.</summary>
    public string? Member { get; set; }

    /// <summary>As a <see cref="Targets.Member"/> of the entitlement would be named. It needs the person and the entitlement.</summary>
    [NotMapped]
    public string? MemberOrAccount => Entitlement.IsGroup ? Person.DirectoryId : Member;

    /// <summary>False while an admin has to say that a guest owns the account that has their username. True once one has.</summary>
    public bool? OwnsAccount { get; set; }

    /// <summary>In a named target: the request for which Uar found that the person had it already.</summary>
    public string? TakenOverBy { get; set; }

    /// <summary>True once a change got no answer, or did not show. It may still come, so the target is looked at a second time.</summary>
    public bool NeedsSecondLook { get; set; }

    /// <summary>When the sweep has it looked at again.</summary>
    public DateTimeOffset? RetryAt { get; set; }

    /// <summary>When the admins are to hear that the removal is late. Null once they have.</summary>
    public DateTimeOffset? LateAt { get; set; }

    /// <summary>The request that last changed what is wanted. An incident is shown with it.</summary>
    public string? RequestId { get; private set; }

    /// <summary>JSON that the connector keeps between its calls.</summary>
    public string? Memo { get; set; }

    /// <summary>From now on it is pending, also when the same was wanted and confirmed before.</summary>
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

    /// <summary>Uar no longer answers for it, and leaves the target as it is. Reconciliation then finds an extra member.</summary>
    public void LetGo() => (Wanted, State, ConfirmedAt, Reason, RetryAt, LateAt, Member, IntentNumber) =
        (Wanted.Absent, AssignmentState.Confirmed, null, null, null, null, null, IntentNumber + 1);

    /// <summary>A removal is never given up. It is tried every minute at first, and after an hour every quarter of an hour.</summary>
    public DateTimeOffset NextTryAfter(DateTimeOffset now) => now.AddMinutes(now - WaitsSince < TimeSpan.FromHours(1) ? 1 : 15);

    public void Block(string reason) => (State, Reason) = (AssignmentState.Blocked, reason);

    public void Wait(string reason) => (State, Reason) = (AssignmentState.Pending, reason);
}

/// <summary>Ties an assignment to a request whose grant gives the entitlement, or gave it. While one is live, it is wanted.</summary>
[PrimaryKey(nameof(AssignmentId), nameof(RequestId))]
[Index(nameof(RequestId))]
[Index(nameof(Until))]
public sealed class AssignmentSource
{
    public required string AssignmentId { get; init; }

    public Assignment Assignment { get; init; } = null!;

    public required string RequestId { get; init; }

    public bool IsLive { get; set; }

    /// <summary>Set while a workflow has given the access ahead of its grant. It ends then if the grant has not come.</summary>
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
