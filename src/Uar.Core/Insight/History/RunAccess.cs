using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Insight.History;

/// <summary>Which runs a caller may read, and whether they may see the people in them.</summary>
/// <param name="AllPeople">True when the caller may review every request.</param>
/// <param name="AllRuns">True when the caller may open every run, though perhaps without the people in it.</param>
/// <param name="Reviewable">The requests whose people the caller may see.</param>
public sealed record RunVisibility(Principal Principal, bool AllPeople, bool AllRuns, IQueryable<Request> Reviewable)
{
    public async Task<HashSet<string>> ReviewableAmongAsync(IEnumerable<string?> requestIds, CancellationToken ct)
    {
        var ids = requestIds.OfType<string>().Distinct().ToList();
        return AllPeople ? [.. ids] : await Reviewable.Select(request => request.Id).Where(id => ids.Contains(id)).ToHashSetAsync(ct);
    }
}

/// <summary>
/// Decides who may read runs. Whoever may review a request sees its runs in full. Whoever may view workflows sees every run, but without
/// the people in it.
/// </summary>
[Scoped]
public sealed class RunAccess(UarDb db, Gate gate, StudioAccess studio, ListRequests requests, RequestAccess access, RunStore runs)
{
    public async Task<RunVisibility> SightAsync(CancellationToken ct)
    {
        var principal = await studio.RequireAsync(ct);
        var allPeople = await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        var allRuns = allPeople || await gate.AllowsAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        return new RunVisibility(principal, allPeople, allRuns, await ReviewableAsync(principal, allPeople, new RequestFilter(), ct));
    }

    /// <summary>
    /// The reviewable requests of a person. The search is that of the request list, so it finds no hidden requester by id.
    /// </summary>
    public Task<IQueryable<Request>> OfPersonAsync(RunVisibility sight, string person, CancellationToken ct) =>
        ReviewableAsync(sight.Principal, sight.AllPeople, new RequestFilter(Search: person), ct);

    public async Task<(Run Run, Principal Principal, bool ShowsPeople)> OpenAsync(string instanceId, CancellationToken ct)
    {
        var principal = await studio.RequireAsync(ct);
        var run = await runs.LoadAsync(instanceId, ct);

        // Approvers are named by the tasks of the request's own run.
        var own = run.Instance.GrantId is null ? run : await runs.OfRequestAsync(run.Request.Id, ct);
        var target = await access.TargetAsync(own, principal, ct);
        if (await gate.AllowsAsync(Actions.View, Target.All(Kinds.Workflow), ct))
        {
            return (run, principal, await gate.AllowsAsync(Actions.Review, target, ct));
        }

        await gate.RequireAsync(Actions.Review, target, ct);
        return (run, principal, true);
    }

    private async Task<IQueryable<Request>> ReviewableAsync(Principal principal, bool all, RequestFilter filter, CancellationToken ct)
    {
        var readable = await requests.QueryAsync(principal, all, filter, ct);
        var own = db.Requests.Where(Request.OwnFor(principal));
        return all ? readable : readable.Where(request => !own.Any(mine => mine.Id == request.Id));
    }
}
