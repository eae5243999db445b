using Uar.Core.Insight.Search;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Settings;

namespace Uar.Portal.Api;

public sealed class SearchEndpoints : IEndpoints
{
    private const string Everywhere = "all";

    public void Map(RouteGroupBuilder api) => api.MapGet("/admin/search", SearchAsync).WithTags("Portal: search")
        .WithSummary("Find a text in everything that you may see").RenameFields(("pageSize", "limit"));

    private static async Task<PortalSearch> SearchAsync(
        string? q, string? type, int? page, int? limit, SearchEverything search, SiteSettings site, CancellationToken ct)
    {
        var area = type is null or "" or Everywhere ? null : type;
        return new PortalSearch(await search.RunAsync(q, area, page, limit, ct), area ?? Everywhere, site);
    }
}
