using Uar.Core.Resources;
using Uar.Core.Storage;

namespace Uar.Server.Api;

public sealed class ResourceEndpoints : IEndpoints
{
    public void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/resources", ListAsync).WithTags("Resources").WithSummary("List what can be asked for");

    private static Task<Paged<ResourceView>> ListAsync([AsParameters] Paging paging, ListResources list, CancellationToken ct) =>
        list.RunAsync(paging, ct);
}
