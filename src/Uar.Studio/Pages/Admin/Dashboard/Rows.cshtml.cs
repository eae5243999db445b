using Uar.Core.Insight.Dashboard;
using Uar.Studio.Staff;
using Uar.Workflows.Time;

namespace Uar.Studio.Pages.Admin.Dashboard;

public sealed class RowsModel(ListBarRows list, TimeProvider clock) : StudioPage
{
    public BarRows Rows { get; private set; } = null!;

    public string Chart => (string)RouteData.Values["chart"]!;

    public int? Days => ChartsModel.DaysIn(Request.Query["days"]);

    public (string What, string When, string Span) Headings => Rows.Subject switch
    {
        ChartSubject.Waits => ("Stage", "Since", "Has waited"),
        ChartSubject.Decisions => ("Stage", "Decided", "Took"),
        ChartSubject.Grants => ("Resource", "Until", "Left"),
        ChartSubject.Incidents => ("Incident", "Raised", "Open for"),
        ChartSubject.Removals or ChartSubject.Setups => ("Target", "Since", "Has waited"),
        _ => ("Group", "First seen", "Known for"),
    };

    public string SpanOf(BarRow row) =>
        TimeText.Roughly(row.Seconds is { } seconds ? TimeSpan.FromSeconds(seconds) : (clock.GetUtcNow() - row.At).Duration());

    /// <summary>Where the row can be dealt with; null when the caller has no page for it.</summary>
    public string? AddressOf(BarRow row) => (Rows.Subject, row) switch
    {
        (ChartSubject.Drift, _) => $"/admin/reconciliation?search={Uri.EscapeDataString(row.Person!)}",
        (not ChartSubject.Decisions, { RequestId: { } request }) => $"/admin/requests/{request}",
        (ChartSubject.Removals or ChartSubject.Setups, _) => "/admin/targets",
        (ChartSubject.Incidents, _) => "/admin/incidents",
        (_, { InstanceId: { } instance }) => $"/admin/history/{instance}",
        _ => null,
    };

    protected override async Task LoadAsync(CancellationToken ct) =>
        Rows = await list.RunAsync(Chart, Request.Query["bar"], Days, Paging, ct);
}
