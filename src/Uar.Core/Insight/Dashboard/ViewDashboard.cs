using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Insight.Dashboard;

/// <param name="Workflow">For a stage: the name of its workflow.</param>
/// <param name="Earliest">The earliest time among its rows: the longest wait's start, or the next end of access.</param>
public sealed record BarView(
    string Key, string Label, string? Workflow, int Count, DateTimeOffset? Earliest, double? MeanSeconds, double? LongestSeconds);

public sealed record ChartView(string Key, string Title, ChartSubject Subject, IReadOnlyList<BarView> Bars)
{
    public int Total => Bars.Sum(bar => bar.Count);
}

/// <param name="Days">How far back decisions count.</param>
/// <param name="WholeSite">False when approvals count only on the requests that the caller was asked about.</param>
public sealed record DashboardView(DateTimeOffset At, int Days, bool WholeSite, IReadOnlyList<ChartView> Charts);

/// <summary>Builds the dashboard, with one grouping query for each chart.</summary>
[Scoped]
public sealed class ViewDashboard(Charts charts, BarNames names)
{
    public async Task<DashboardView> RunAsync(int? days, CancellationToken ct)
    {
        var (frame, visible) = await charts.ForCallerAsync(days, ct);
        var views = new List<ChartView>();
        foreach (var chart in visible)
        {
            views.Add(new ChartView(chart.Key, chart.Title, chart.Subject, await CountAsync(chart, ct)));
        }

        return new DashboardView(frame.Now, frame.Days, frame.Sight.AllRuns, views);
    }

    private async Task<List<BarView>> CountAsync(Chart chart, CancellationToken ct)
    {
        var groups = await chart.Rows.GroupBy(row => row.Bar).Select(rows => new
        {
            rows.Key,
            What = rows.Max(row => row.What)!,
            Count = rows.Count(),
            Earliest = rows.Min(row => row.At),
            Mean = rows.Average(row => row.Seconds ?? 0),
            Longest = rows.Max(row => row.Seconds ?? 0),
        }).ToListAsync(ct);

        var (bars, timed) = (new List<BarView>(), chart.Subject == ChartSubject.Decisions);
        foreach (var group in groups)
        {
            var (label, workflow) = await names.OfAsync(chart, group.Key, group.What, ct);
            bars.Add(new BarView(
                group.Key, label, workflow, group.Count, group.Earliest, timed ? group.Mean : null, timed ? group.Longest : null));
        }

        return chart.BarKind == BarKind.Fixed
            ? [.. chart.FixedBars.Select(
                each => bars.Find(bar => bar.Key == each.Key) ?? new(each.Key, each.Label, null, 0, null, null, null))]
            : [.. bars.OrderByDescending(bar => bar.MeanSeconds ?? bar.Count).ThenBy(bar => bar.Key, StringComparer.Ordinal)];
    }
}
