using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Exports;
using Uar.Core.Processes.Renewals;

namespace Uar.Core.Insight.Reports;

[Scoped]
public sealed class ExportTerm(ReviewTerm review, CsvExport export)
{
    private static readonly CsvColumns<TermRequest> RequestColumns = new()
    {
        ["Name"] = row => row.Name,
        ["Username"] = row => row.Username,
        ["Email"] = row => row.Email,
        ["Resource"] = row => row.Resource,
        ["Sponsor"] = row => row.Sponsor,
        ["Kind"] = row => row.Kind,
        ["Status"] = row => row.Status,
        ["Opened"] = row => row.CreatedAt,
        ["Closed"] = row => row.ClosedAt,
        ["Request"] = row => row.Id,
    };

    private static readonly CsvColumns<SponsoredAccess> ReportColumns = new()
    {
        ["Name"] = row => row.Name,
        ["Username"] = row => row.Username,
        ["Email"] = row => row.Email,
        ["Resource"] = row => row.Resource,
        ["Sponsor"] = row => row.Sponsor,
        ["Approved by"] = row => string.Join(", ", row.ApprovedBy),
        ["From"] = row => row.From,
        ["Until"] = row => row.Until,
        ["Outcome"] = row => row.Outcome,
        ["Outcome decided by"] = row => row.DecidedBy,
        ["Request"] = row => row.RequestId,
    };

    public async Task<CsvFile> RequestsAsync(string key, CancellationToken ct)
    {
        var rows = review.Requests(await review.OpenAsync(key, ct)).OrderBy(row => row.CreatedAt).AsAsyncEnumerable();
        return await export.WriteAsync($"{key}-requests", new Target(Kinds.Term, key), RequestColumns, rows, ct);
    }

    public async Task<CsvFile> ReportAsync(string key, CancellationToken ct)
    {
        var rows = review.Report(await review.OpenAsync(key, ct)).OrderBy(row => row.Name).AsAsyncEnumerable();
        return await export.WriteAsync($"{key}-report", new Target(Kinds.Term, key), ReportColumns, rows, ct);
    }
}
