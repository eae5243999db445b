using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Uar.Studio.Staff;

/// <summary>Redirects the UAR Portal's page and tab URLs to their equivalents in Uar, where the paths differ.</summary>
public static class PortalPaths
{
    private static readonly Dictionary<string, string> Moved = new()
    {
        ["/account/activate/expired"] = "/forgot-password",
        ["/admin/communications"] = "/admin/requests",
        ["/admin/logs"] = "/admin/audit",
        ["/admin/sync"] = "/admin/reconciliation?show=accounts",
        ["/admin/sync-status"] = "/admin/reconciliation?show=accounts",
    };

    /// <summary>The Uar path for each tab name in the portal's <c>/admin?tab=</c>.</summary>
    public static IReadOnlyDictionary<string, string> Tabs { get; } =
        "requests events users support vpn lifecycle sync-status communications settings blocklist sessions logs".Split(' ')
            .Select(tab => (tab, Moved.GetValueOrDefault($"/admin/{tab}", $"/admin/{tab}")))
            .Append(("batch", "/admin/batch-accounts")).ToDictionary();

    public static void MapPortalPaths(this IEndpointRouteBuilder routes)
    {
        foreach (var (path, target) in Moved)
        {
            routes.MapGet(path, http =>
            {
                // Pass on the query's filters but not its token, which must not leak into another page's URL.
                var filters = QueryString.Create(http.Request.Query.Where(pair => pair.Key != "token")).Value ?? "";
                http.Response.Redirect(target + (target.Contains('?') ? filters.Replace('?', '&') : filters));
                return Task.CompletedTask;
            }).ExcludeFromDescription();
        }
    }
}
