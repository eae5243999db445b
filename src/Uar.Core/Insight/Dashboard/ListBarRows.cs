using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Insight.Dashboard;

/// <param name="Person">Null where the caller may not see who it is.</param>
/// <param name="RequestId">Null where the caller could not open the request.</param>
public sealed record BarRow(
    string Id, string? Person, string What, DateTimeOffset At, double? Seconds, string? RequestId, string? InstanceId);

public sealed record BarRows(string Title, ChartSubject Subject, string Label, string? Workflow, IReadOnlyList<BarRow> Items, int Total);

/// <summary>The rows that one bar counts, the most pressing first.</summary>
[Scoped]
public sealed class ListBarRows(UarDb db, Charts charts, BarNames names)
{
    private static readonly SortKeys<ChartRow> SortKeys = new() { ["id"] = row => row.Id, ["at"] = row => row.At };

    private static readonly SortKeys<ChartRow> TimedSortKeys = new()
    {
        ["id"] = row => row.Id,
        ["at"] = row => row.At,
        ["seconds"] = row => row.Seconds,
    };

    public async Task<BarRows> RunAsync(string chartKey, string? barKey, int? days, Paging paging, CancellationToken ct)
    {
        var (frame, visible) = await charts.ForCallerAsync(days, ct);
        var chart = visible.Find(each => each.Key == chartKey) ?? throw RefusalException.NotFound("chart on your dashboard");
        var bar = UserText.Required(barKey, "bar", 1000, "Name one of the chart's bars.");
        if (chart.BarKind == BarKind.Fixed && !chart.FixedBars.Any(each => each.Key == bar))
        {
            throw RefusalException.NotFound("bar in this chart");
        }

        var timed = chart.Subject == ChartSubject.Decisions;
        if (string.IsNullOrEmpty(paging.SortBy))
        {
            paging = paging with { SortBy = timed ? "seconds" : "at", SortOrder = paging.SortOrder ?? (timed ? "desc" : "asc") };
        }

        var page = await paging.ApplyAsync(chart.Rows.Where(row => row.Bar == bar), timed ? TimedSortKeys : SortKeys, ct);
        var reviewable = await frame.Sight.ReviewableAmongAsync(page.Items.Select(row => row.RequestId), ct);
        var ids = frame.Sight.AllPeople ? [] : page.Items.Select(row => row.RequestId).ToList();
        var hidden = await db.Requests.AsNoTracking().Where(request => request.HidesRequester && ids.Contains(request.Id))
            .ToDictionaryAsync(request => request.Id, HiddenRequester.NameOf, ct);
        var rows = new List<BarRow>();
        foreach (var row in page.Items)
        {
            var opens = reviewable.Contains(row.RequestId ?? "");
            var named = opens || chart.Subject is not (ChartSubject.Waits or ChartSubject.Decisions);
            var what = chart.Subject == ChartSubject.Grants ? await names.OfResourceAsync(row.What, ct) : row.What;
            var person = hidden.GetValueOrDefault(row.RequestId ?? "") ?? row.Person;
            rows.Add(new BarRow(row.Id, named ? person : null, what, row.At, row.Seconds, opens ? row.RequestId : null, row.InstanceId));
        }

        var (label, workflow) = await names.OfAsync(chart, bar, rows.Max(row => row.What) ?? bar.Split('/')[^1], ct);
        return new BarRows(chart.Title, chart.Subject, label, workflow, rows, page.Total);
    }
}
