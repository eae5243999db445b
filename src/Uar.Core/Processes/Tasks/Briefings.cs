using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Tasks;

public sealed record HeldAccess(string Resource, string Name, DateTimeOffset? Until);

/// <param name="Answers">Each as a line: who said what, and why.</param>
public sealed record EarlierRequest(string Name, string Status, DateTimeOffset CreatedAt, IReadOnlyList<string> Answers);

/// <param name="Approvers">In words.</param>
/// <param name="Reason">Why it is needed, or is not. Empty for a stage that every request needs.</param>
public sealed record StageStanding(string Name, string Approvers, int Quorum, int Approvals, bool IsNeeded, string Reason)
{
    public static List<StageStanding> Of(
        ResourcePolicy written, IReadOnlyList<PolicyStage> needed, Approvals given, Func<string, string> nameOf) =>
    [
        .. from stage in written.Stages
           let isNeeded = needed.Any(each => each.Name == stage.Name)
           let reason = stage.LongerThan is not null
               ? $"{(isNeeded ? "Needed" : "Only needed")} {PolicyWords.When(stage)}. Access that it follows on counts too."
               : isNeeded ? "" : "Skipped, as the policy approves this person automatically."
           select new StageStanding(
               stage.Name, PolicyWords.AnyOf(stage.Approvers, nameOf), stage.Quorum, given.CountFor(stage), isNeeded, reason),
    ];
}

/// <summary>Who is asking, what they have, what they asked before, and what the policy says.</summary>
public sealed record Briefing(
    string? Department,
    string? Title,
    string? Manager,
    IReadOnlyList<HeldAccess> Holds,
    IReadOnlyList<EarlierRequest> EarlierRequests,
    IReadOnlyList<PolicyCheck> Checks,
    IReadOnlyList<StageStanding> Stages);

[Scoped]
public sealed class Briefings(UarDb db, RequestChecks checks, RunExpressions expressions, ResourcePresenter presenter)
{
    private const int MostEarlier = 5;

    /// <param name="proposedId">The existing account that approving would link, if any.</param>
    public async Task<Briefing> OfAsync(Run run, string? proposedId, CancellationToken ct)
    {
        var (request, policy) = (run.Request, run.Resource is null ? null : (await presenter.FactsOfAsync(run.Resource, ct)).Policy);
        var grants = request.PersonId is not { } personId ? [] : await db.Grants.AsNoTracking()
            .Where(grant => grant.PersonId == personId && grant.State == GrantState.Live).ToListAsync(ct);
        var earlier = await EarlierAsync(request, ct);
        var keys = grants.Select(grant => grant.ResourceKey).Concat(earlier.Select(each => each.Request.ResourceKey));
        var nameOf = await presenter.NamesAsync([.. keys, .. run.Resource?.Named ?? []], ct);
        return new Briefing(
            request.Requester?.Department,
            request.Requester?.Title,
            request.Requester?.Manager,
            [
                .. grants.GroupBy(grant => (grant.ResourceKey, Name: grant.Title(nameOf(grant.ResourceKey))))
                    .Select(alike => new HeldAccess(alike.Key.ResourceKey, alike.Key.Name, alike.ToList().LatestEnd()))
                    .OrderBy(held => held.Name),
            ],
            earlier.ConvertAll(each => new EarlierRequest(
                each.Request.Title(each.Request.ResourceKey is { } key ? nameOf(key) : null) ?? each.Request.Workflow,
                each.Request.Status, each.Request.CreatedAt, each.Answers)),
            await checks.OfAsync(run, proposedId, ct),
            policy is null
                ? []
                : StageStanding.Of(policy, expressions.StagesOf(run), GrantGuard.Counted(run, GrantGuard.ApprovalsSoFar(run)), nameOf));
    }

    /// <summary>
    /// The requester's earlier requests, those for this resource first. Only those include their decisions, as other resources' comments
    /// are not for this approver.
    /// </summary>
    private async Task<List<(Request Request, List<string> Answers)>> EarlierAsync(Request request, CancellationToken ct)
    {
        var (personId, email) = (request.PersonId, request.Email ?? "");
        var own = personId is null ? db.Requests.Where(each => each.Email == email) : db.Requests.Where(each => each.PersonId == personId);
        var earlier = await own.AsNoTracking().Where(each => each.Id != request.Id && each.CreatedAt <= request.CreatedAt)
            .OrderByDescending(each => each.ResourceKey == request.ResourceKey).ThenByDescending(each => each.CreatedAt)
            .Take(MostEarlier).ToListAsync(ct);
        List<string> ids = [.. earlier.Where(each => each.ResourceKey == request.ResourceKey).Select(each => each.Id)];
        var decisions = ids.Count == 0
            ? []
            : await db.Decisions.AsNoTracking().Among(each => each.RequestId, ids).OrderBy(each => each.At).ToListAsync(ct);
        string Line(Decision decision) =>
            $"{decision.DeciderName}: {decision.Outcome}{(decision.Comment is null || request.HidesRequester ? "" : $". {decision.Comment}")}";
        return earlier.ConvertAll(each => (each, decisions.FindAll(decision => decision.RequestId == each.Id).ConvertAll(Line)));
    }
}
