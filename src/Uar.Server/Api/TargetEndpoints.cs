using Uar.Core.Platform.Api;
using Uar.Core.Provisioning.Targets;

namespace Uar.Server.Api;

public sealed class TargetEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/targets").WithTags("Targets");
        routes.MapGet("", (ViewTargets view, CancellationToken ct) => view.RunAsync(ct))
            .WithSummary("List the systems in which Uar gives access, with their health and what they have not confirmed");
        routes.MapGet(
            "/entitlements", (string? q, string? target, SearchEntitlements search, CancellationToken ct) => search.RunAsync(q, target, ct))
            .WithSummary("Find what a resource could give, by a part of its name")
            .WithDescription($"At most {SearchEntitlements.MostMatches} come back. Problems names each target that could not be searched.");
    }
}
