using Uar.Core.Platform.Api;
using Uar.Core.Provisioning.Targets;

namespace Uar.Server.Api;

public sealed class TargetEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api) => api.MapGroup("/targets").WithTags("Targets")
        .MapGet("", (ViewTargets view, CancellationToken ct) => view.RunAsync(ct))
        .WithSummary("List the systems in which Uar gives access, with their health and what they have not confirmed");
}
