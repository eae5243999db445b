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
    /// <summary>Hides the reason from anyone but admins and auditors, as a target's errors can name hosts and service accounts.</summary>
    public AssignmentView WithoutDiagnosis() => State == AssignmentState.Confirmed
        ? this
        : this with { Reason = State == AssignmentState.Blocked ? "An admin has to act before this can be done." : null };
}

/// <summary>Reads assignments for pages and the API. The caller must check permission.</summary>
[Scoped]
public sealed class AssignmentViews(UarDb db, Gate gate, Connectors connectors, GrantRemovals removals, TimeProvider clock)
{
    /// <summary>All of the person's assignments, past ones included, with the unconfirmed first.</summary>
    public async Task<List<AssignmentView>> OfPersonAsync(string personId, CancellationToken ct) =>
        InOrder((await All().Where(each => each.PersonId == personId).ToListAsync(ct)).Select(Of));

    /// <param name="grant">The request's grant. With null, the result is the access that its workflow gave ahead of a grant.</param>
    public async Task<List<AssignmentView>> OfRequestAsync(string requestId, Grant? grant, CancellationToken ct) => grant is not null
        ? await OfGrantAsync(grant, ct)
        : InOrder((await All().OfRequest(requestId).ToListAsync(ct)).Select(Of));

    /// <summary>What the grant gives or gave. One that has not started has none.</summary>
    public async Task<List<AssignmentView>> OfGrantAsync(Grant grant, CancellationToken ct)
    {
        var assignments = grant.State == GrantState.Scheduled ? [] : await All().OfRequest(grant.RequestId).ToListAsync(ct);

        // After a merge, hide the former record's assignment once it is confirmed and the remaining person has the same entitlement.
        assignments.RemoveAll(each => each.PersonId != grant.PersonId && each.State == AssignmentState.Confirmed
            && assignments.Exists(other => other.PersonId == grant.PersonId && other.EntitlementId == each.EntitlementId));
        var givenAgain = await removals.GivenAgainAsync(grant, ct);
        return InOrder(assignments.Select(each => givenAgain.Contains(each.Id) ? AsRemoved(Of(each), grant) : Of(each)));
    }

    /// <summary>Hides the reasons for delays, unless the caller may view the targets.</summary>
    public async Task<List<AssignmentView>> ForCallerAsync(List<AssignmentView> views, CancellationToken ct) =>
        views.TrueForAll(view => view.State == AssignmentState.Confirmed)
        || await gate.AllowsAsync(Actions.View, Target.All(Kinds.Target), ct)
            ? views
            : views.ConvertAll(view => view.WithoutDiagnosis());

    /// <summary>The assignment's entitlement must be loaded.</summary>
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
