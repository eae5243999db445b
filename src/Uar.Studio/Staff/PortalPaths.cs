using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Uar.Studio.Staff;

/// <summary>Where the UAR Portal's pages and tabs are found here, if that is not at the same path.</summary>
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

    /// <summary>By the name in <c>/admin?tab=</c>.</summary>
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
                // Filters go along. A token must not end up in the address of another page.
                var filters = QueryString.Create(http.Request.Query.Where(pair => pair.Key != "token")).Value ?? "";
                http.Response.Redirect(target + (target.Contains('?') ? filters.Replace('?', '&') : filters));
                return Task.CompletedTask;
            }).ExcludeFromDescription();
        }
    }
}
