using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Processes.Grants;

/// <param name="ConfirmedAt">When every target had first shown the access.</param>
/// <param name="Removal">The state of the removal. Null until the grant has ended.</param>
/// <param name="RemovedAt">When the last target had nothing left to remove.</param>
public sealed record GrantDetails(
    string Id,
    string PersonId,
    string Person,
    string Name,
    string Resource,
    string ResourceName,
    GrantState State,
    DateTimeOffset From,
    DateTimeOffset? Until,
    string RequestId,
    IReadOnlyList<string> ApprovedBy,
    string? EndReason,
    DateTimeOffset? ConfirmedAt,
    RemovalState? Removal,
    DateTimeOffset? RemovedAt,
    IReadOnlyList<AssignmentView> Assignments,
    bool Direct,
    IReadOnlyList<string> SkippedStages,
    Agreement? Agreement);

/// <summary>One grant, also an ended one, with where it stands in each target.</summary>
[Scoped]
public sealed class ViewGrant(UarDb db, Gate gate, AssignmentViews assignments, GrantRemovals removals)
{
    public async Task<GrantDetails> RunAsync(string grantId, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var grant = await db.Grants.AsNoTracking().Include(each => each.Holder).SingleOrDefaultAsync(each => each.Id == grantId, ct)
            ?? throw RefusalException.NotFound("grant");
        var resource = await db.Resources.FindAsync([grant.ResourceKey], ct);
        var oversees = SponsorRules.Oversees(principal, grant, resource)
            && !await db.Requests.AnyAsync(request => request.Id == grant.RequestId && request.HidesRequester, ct);
        var target = grant.Target.With(Facts.Own, principal.Is(grant.PersonId)).With(Facts.Approver, oversees);
        await gate.RequireAsync(Actions.View, target, ct);
        return new GrantDetails(
            grant.Id, grant.PersonId, grant.Holder!.Username, grant.Holder.Name, grant.ResourceKey, grant.Title(resource?.Name),
            grant.State, grant.From, grant.Until, grant.RequestId, grant.ApprovedBy, grant.EndReason, grant.ConfirmedAt,
            (await removals.OfAsync([grant], ct)).TryGetValue(grant.Id, out var removal) ? removal : null, grant.RemovedAt,
            await assignments.ForCallerAsync(await assignments.OfGrantAsync(grant, ct), ct),
            grant.IsDirect, grant.SkippedStages,
            grant.AgreementVersion is { } version ? await db.Agreements.FindAsync([version], ct) : null);
    }
}
