using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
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
    public AssignmentView WithoutDiagnosis() =>
        this with { Reason = State == AssignmentState.Blocked ? "An admin has to act before this can be done." : null };
}

/// <summary>Reads assignments for pages and the API. Who may see them is the caller's to check.</summary>
[Scoped]
public sealed class AssignmentViews(UarDb db, Connectors connectors, TimeProvider clock)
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
        var givenAgain = await GivenAgainAsync(grant, assignments.ConvertAll(each => each.Id), ct);
        return InOrder(assignments.Select(each => givenAgain.Contains(each.Id) ? AsRemoved(Of(each), grant) : Of(each)));
    }

    /// <summary>The assignment must come with its entitlement.</summary>
    public AssignmentView Of(Assignment assignment)
    {
        var waitsSince = assignment.State == AssignmentState.Confirmed ? (DateTimeOffset?)null : assignment.WaitsSince;
        return new AssignmentView(
            assignment.Target, assignment.Entitlement.Name, assignment.Wanted, assignment.State, assignment.ConfirmedAt, assignment.Reason,
            LabelOf(assignment.Entitlement), connectors.Find(assignment.Target)?.IsReadBack ?? true, waitsSince,
            assignment.Wanted == Wanted.Absent && waitsSince + Assignment.TimeForRemoval <= clock.GetUtcNow());
    }

    private static string LabelOf(Entitlement entitlement) => entitlement switch
    {
        { IsAccount: true } => "Account in the directory",
        { IsGroup: true } => $"Group {entitlement.ShortName}",
        { Target: TargetKeys.Vpn } => $"VPN, {entitlement.Name} portal",
        _ => $"{entitlement.Name} at {entitlement.Target}",
    };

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
        [.. views.OrderBy(view => (view.State == AssignmentState.Confirmed, view.Wanted)).ThenBy(view => view.Target).ThenBy(view => view.Label)];

    private IQueryable<Assignment> All() => db.Assignments.AsNoTracking().Include(each => each.Entitlement);

    /// <summary>The assignments that were seen to be removed after this grant, and now speak of a later one.</summary>
    private async Task<HashSet<string>> GivenAgainAsync(Grant grant, List<string> assignmentIds, CancellationToken ct)
    {
        if (grant.RemovedAt is not { } removedAt)
        {
            return [];
        }

        var others = await (
            from source in db.AssignmentSources
            join other in db.Grants on source.RequestId equals other.RequestId
            where assignmentIds.Contains(source.AssignmentId) && other.Id != grant.Id && other.State != GrantState.Scheduled
                && (other.Until == null || (other.Until > removedAt && other.Until > other.From))
            select new { source.AssignmentId, other.From }).ToListAsync(ct);

        // One that was live at the time carried the access on, so that nothing was removed.
        return [.. others.GroupBy(other => other.AssignmentId).Where(each => each.All(other => other.From > removedAt)).Select(each => each.Key)];
    }
}
