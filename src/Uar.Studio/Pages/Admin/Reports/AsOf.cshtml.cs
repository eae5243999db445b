using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Pages.Admin.Reports;

public sealed class AsOfModel(AccessReport report, SiteSettings site, TimeProvider clock) : ReportPage
{
    public string Day => Asked("at") ?? $"{ReportPeriod.Today(site, clock.GetUtcNow()):O}";

    public string Export => "/api/reports/access.csv" + WithFilter(KeyValuePair.Create("at", (string?)At));

    public ReportPeriod Period => ReportPeriod.At(At, site, clock.GetUtcNow());

    public bool IsPast => Period.Last <= clock.GetUtcNow();

    /// <summary>Null when the report's query was refused.</summary>
    public Paged<GrantRecord>? Grants { get; private set; }

    public AccessTotals Totals { get; private set; } = null!;

    private string At => Asked("time") is { } time ? $"{Day}T{time}" : Day;

    protected override async Task AnswerAsync(CancellationToken ct)
    {
        Totals = await report.TotalsAsync(At, Filter, ct);
        Grants = await report.RunAsync(At, Filter, Paging, ct);
    }
}
