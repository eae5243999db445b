using System.Globalization;
using Uar.Core.Insight.Dashboard;
using Uar.Core.Platform.Errors;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Dashboard;

public sealed class ChartsModel(ViewDashboard view) : StudioPage
{
    public DashboardView Board { get; private set; } = null!;

    public static int? DaysIn(string? text) => string.IsNullOrEmpty(text)
        ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var days) ? days : throw RefusalException.Invalid(
            "days", "days must be a number.");

    public ChartView? Find(string key) => Board.Charts.FirstOrDefault(chart => chart.Key == key);

    protected override async Task LoadAsync(CancellationToken ct) => Board = await view.RunAsync(DaysIn(Request.Query["days"]), ct);
}
