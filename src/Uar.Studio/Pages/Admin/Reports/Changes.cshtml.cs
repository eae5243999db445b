using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Pages.Admin.Reports;

public sealed class ChangesModel(ChangeReport report, SiteSettings site, TimeProvider clock) : ReportPage
{
    public string Export => "/api/reports/changes.csv" + WithFilter(new("from", Asked("from")), new("to", Asked("to")));

    public DateOnly? FirstDay { get; private set; }

    public DateOnly? LastDay { get; private set; }

    /// <summary>Null when the report's query was refused.</summary>
    public Paged<AccessChange>? Changes { get; private set; }

    public IReadOnlyDictionary<string, int> Totals { get; private set; } = null!;

    protected override async Task AnswerAsync(CancellationToken ct)
    {
        var (from, to) = (Asked("from"), Asked("to"));
        var period = ReportPeriod.Between(from, to, site, clock.GetUtcNow());
        (FirstDay, LastDay) = (ReportPeriod.Today(site, period.First), ReportPeriod.Today(site, period.Last));
        Totals = await report.TotalsAsync(from, to, Filter, ct);
        Changes = await report.RunAsync(from, to, Filter, Paging, ct);
    }
}
