using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Reading;

namespace Uar.Core.Insight.History;

/// <param name="Person">The requester's name. Null for a caller who may not review the request; the steps then name nobody either.</param>
/// <param name="Steps">Oldest first.</param>
/// <param name="Drawings">BPMN without settings, by the number of each version that the run has been on.</param>
public sealed record InstanceTimeline(
    InstanceDetails Instance,
    string WorkflowName,
    string? Person,
    string? ResourceName,
    bool FollowsGrant,
    IReadOnlyList<TimelineStep> Steps,
    IReadOnlyList<RelatedRun> Related,
    IReadOnlyDictionary<int, string> Drawings);

[Scoped]
public sealed class ViewTimeline(
    UarDb db, RunAccess access, ViewInstance instance, Timeline timeline,
    RelatedRuns related, ViewLog views, HiddenRequester hiddenRequester, AuditLog audit)
{
    public async Task<InstanceTimeline> RunAsync(string instanceId, CancellationToken ct)
    {
        var (run, viewer, showsPeople) = await access.OpenAsync(instanceId, ct);
        if (showsPeople)
        {
            await views.NoteAsync(run.Request, viewer, ct);
            await audit.RecordAloneAsync("access_request.viewed", run.Request.Target, after: null, ct);
        }

        var steps = await timeline.OfAsync(run, showsPeople, ct);
        var (key, numbers) = (run.Process.Key, steps.Select(step => step.Version).Distinct().ToList());
        var drawings = await db.WorkflowVersions.AsNoTracking().Where(version => version.Key == key && numbers.Contains(version.Number))
            .ToDictionaryAsync(version => version.Number, version => BpmnDrawing.Of(version.File), ct);
        var name = await hiddenRequester.IsHiddenAsync(run.Request, ct) ? HiddenRequester.NameOf(run.Request) : run.Request.Name;
        return new InstanceTimeline(
            instance.Describe(run), run.Process.Name, showsPeople ? name : null, run.Resource?.Name ?? run.Request.ResourceKey,
            run.Instance.GrantId is not null, steps, await related.OfAsync(run, ct), drawings);
    }
}
