using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Insight.History;

public enum RunRelation
{
    /// <summary>The run that led to the grant which this one accompanies.</summary>
    Request,
    FollowsGrant,

    /// <summary>The run that gave the access which this one renews.</summary>
    Renewed,
    Renewal,
}

public sealed record RelatedRun(string Id, RunRelation Relation, string WorkflowName, DateTimeOffset StartedAt);

/// <summary>Finds the runs related to a run (its request, its grant's workflows, renewals) that the caller may open.</summary>
[Scoped]
public sealed class RelatedRuns(UarDb db, RunAccess access, DefinitionStore definitions)
{
    internal async Task<IReadOnlyList<RelatedRun>> OfAsync(Run run, CancellationToken ct)
    {
        var renewedId = run.RenewedGrant?.RequestId;
        var renewalId = run.Grant is { Id: var grantId }
            ? await db.Requests.Where(request => request.RenewsGrantId == grantId).Select(request => request.Id).SingleOrDefaultAsync(ct)
            : null;
        var sight = await access.SightAsync(ct);
        var requestIds = new[] { run.Request.Id, renewedId, renewalId }.OfType<string>().ToList();
        requestIds = sight.AllRuns ? requestIds : [.. await sight.ReviewableAmongAsync(requestIds, ct)];

        var related = new List<RelatedRun>();
        var others = db.Instances.AsNoTracking().Where(each => requestIds.Contains(each.RequestId) && each.Id != run.Instance.Id)
            .Where(each => each.RequestId == run.Request.Id || each.GrantId == null);
        foreach (var other in await others.OrderBy(each => each.StartedAt).ToListAsync(ct))
        {
            var relation = other switch
            {
                { GrantId: not null } => RunRelation.FollowsGrant,
                _ when other.RequestId == renewedId => RunRelation.Renewed,
                _ when other.RequestId == renewalId => RunRelation.Renewal,
                _ => RunRelation.Request,
            };
            related.Add(
                new RelatedRun(other.Id, relation, (await definitions.GetAsync(other.VersionId, ct)).Process.Name, other.StartedAt));
        }

        return related;
    }
}
