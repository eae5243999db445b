using Uar.Core.Insight.Dashboard;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Api;

public sealed class DashboardEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("History");
        routes.MapGet("/dashboard", ShowAsync).WithSummary("Show the dashboard's charts");
        routes.MapGet("/dashboard/{chart}", RowsAsync).WithSummary("List the rows that one bar counts");
    }

    private static Task<DashboardView> ShowAsync(int? days, ViewDashboard view, CancellationToken ct) => view.RunAsync(days, ct);

    private static Task<BarRows> RowsAsync(
        string chart, string? bar, int? days, [AsParameters] Paging paging, ListBarRows list, CancellationToken ct) =>
        list.RunAsync(chart, bar, days, paging, ct);
}
