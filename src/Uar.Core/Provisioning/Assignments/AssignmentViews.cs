using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <param name="Entitlement">Its name in the target, such as a group's DN.</param>
/// <param name="Reason">Why it is blocked, or what keeps it pending.</param>
/// <param name="Label">The entitlement and its target, for people to read.</param>
/// <param name="ReadBack">False when the target cannot be read, so that "confirmed" means only that it acknowledged the change.</param>
/// <param name="WaitsSince">Null once it is confirmed.</param>
/// <param name="Late">True for a removal that should have been confirmed by now.</param>
public sealed record AssignmentView(
    string Target,
    string Entitlement,
    Wanted Wanted,
    AssignmentState State,
    DateTimeOffset? ConfirmedAt,
    string? Reason,
    string Label,
    bool ReadBack,
    DateTimeOffset? WaitsSince,
    bool Late)
{
    /// <summary>For anyone but admins and auditors, as a target's own words can name hosts and service accounts.</summary>
    public AssignmentView WithoutDiagnosis() => State == AssignmentState.Confirmed
        ? this
        : this with { Reason = State == AssignmentState.Blocked ? "An admin has to act before this can be done." : null };
}

/// <summary>Reads assignments for pages and the API. Who may see them is the caller's to check.</summary>
[Scoped]
public sealed class AssignmentViews(UarDb db, Gate gate, Connectors connectors, GrantRemovals removals, TimeProvider clock)
{
    /// <summary>All that the person has or had, starting with what is not confirmed.</summary>
    public async Task<List<AssignmentView>> OfPersonAsync(string personId, CancellationToken ct) =>
        InOrder((await All().Where(each => each.PersonId == personId).ToListAsync(ct)).Select(Of));

    /// <param name="grant">The request's grant. Without one, these are what its workflow has given ahead of it.</param>
    public async Task<List<AssignmentView>> OfRequestAsync(string requestId, Grant? grant, CancellationToken ct) => grant is not null
        ? await OfGrantAsync(grant, ct)
        : InOrder((await All().OfRequest(requestId).ToListAsync(ct)).Select(Of));

    /// <summary>What the grant gives or gave. One that has not started has none.</summary>
    public async Task<List<AssignmentView>> OfGrantAsync(Grant grant, CancellationToken ct)
    {
        var assignments = grant.State == GrantState.Scheduled ? [] : await All().OfRequest(grant.RequestId).ToListAsync(ct);

        // After a merge the former record's assignments count only until they are taken away.
        assignments.RemoveAll(each => each.PersonId != grant.PersonId && each.State == AssignmentState.Confirmed
            && assignments.Exists(other => other.PersonId == grant.PersonId && other.EntitlementId == each.EntitlementId));
        var givenAgain = await removals.GivenAgainAsync(grant, ct);
        return InOrder(assignments.Select(each => givenAgain.Contains(each.Id) ? AsRemoved(Of(each), grant) : Of(each)));
    }

    /// <summary>Leaves the diagnoses in only for those who may see the targets.</summary>
    public async Task<List<AssignmentView>> ForCallerAsync(List<AssignmentView> views, CancellationToken ct) =>
        views.TrueForAll(view => view.State == AssignmentState.Confirmed)
        || await gate.AllowsAsync(Actions.View, Target.All(Kinds.Target), ct)
            ? views
            : views.ConvertAll(view => view.WithoutDiagnosis());

    /// <summary>The assignment must come with its entitlement.</summary>
    public AssignmentView Of(Assignment assignment)
    {
        var waitsSince = assignment.State == AssignmentState.Confirmed ? (DateTimeOffset?)null : assignment.WaitsSince;
        return new AssignmentView(
            assignment.Target, assignment.Entitlement.Name, assignment.Wanted, assignment.State, assignment.ConfirmedAt, assignment.Reason,
            assignment.Entitlement.Label, connectors.IsReadBack(assignment.Target), waitsSince,
            assignment.Wanted == Wanted.Absent && waitsSince + Assignment.TimeForRemoval <= clock.GetUtcNow());
    }

    private static AssignmentView AsRemoved(AssignmentView view, Grant grant) => view with
    {
        Wanted = Wanted.Absent,
        State = AssignmentState.Confirmed,
        ConfirmedAt = grant.RemovedAt,
        Reason = "A later grant gave it again.",
        WaitsSince = null,
        Late = false,
    };

    private static List<AssignmentView> InOrder(IEnumerable<AssignmentView> views) =>
        [.. views.OrderBy(view => (view.State == AssignmentState.Confirmed, view.Wanted)).ThenBy(view => view.Target)
            .ThenBy(view => view.Label)];

    private IQueryable<Assignment> All() => db.Assignments.AsNoTracking().Include(each => each.Entitlement);
}
