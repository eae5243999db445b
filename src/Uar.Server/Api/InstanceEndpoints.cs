using Uar.Core.Insight.History;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Api;

public sealed class InstanceEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("History");
        routes.MapGet("/instances", SearchAsync).WithSummary("Search the runs of workflows");
        routes.MapGet("/instances/{id}", ShowAsync).WithSummary("Show where a run stands and what it waits for");
        routes.MapGet("/instances/{id}/timeline", TimelineAsync).WithSummary("Show a run's steps, with the path that each took");
    }

    private static Task<Paged<InstanceSummary>> SearchAsync(
        [AsParameters] InstanceFilter filter, [AsParameters] Paging paging, SearchInstances search, CancellationToken ct) =>
        search.RunAsync(filter, paging, ct);

    private static Task<InstanceDetails> ShowAsync(string id, ViewInstance view, CancellationToken ct) => view.RunAsync(id, ct);

    private static Task<InstanceTimeline> TimelineAsync(string id, ViewTimeline view, CancellationToken ct) => view.RunAsync(id, ct);
}
