using Uar.Core.Search;
using Uar.Core.Settings;

namespace Uar.Server.Api.Portal;

public sealed class SearchEndpoints : IEndpoints
{
    private const string Everywhere = "all";

    public void Map(IEndpointRouteBuilder api) => api.MapGet("/admin/search", SearchAsync).WithTags("Portal: search")
        .WithSummary("Find a text in everything that you may see").RenameFields(("pageSize", "limit"));

    private static async Task<PortalSearch> SearchAsync(
        string? q, string? type, int? page, int? limit, SearchEverything search, SiteSettings site, CancellationToken ct)
    {
        var area = type is null or "" or Everywhere ? null : type;
        return new PortalSearch(await search.RunAsync(q, area, page, limit, ct), area ?? Everywhere, site);
    }
}
