using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>The result of each row. Its headers are those that an upload takes, so failed rows can be mended and sent again.</summary>
[Scoped]
public sealed class ExportBatch(UarDb db, ViewBatches batches, CsvExport export, SiteSettings site)
{
    public async Task<CsvFile> RunAsync(string id, CancellationToken ct)
    {
        var batch = (await batches.ProgressAsync(id, ct)).Batch;
        var columns = new CsvColumns<BatchRow>
        {
            ["Name"] = row => row.Name,
            ["Email"] = row => row.Email,
            ["Institution"] = row => row.Institution,
            ["Event"] = row => row.Event,
            ["Status"] = row => row.State.ToString().ToLowerInvariant(),
            ["Error"] = row => $"{row.Error} {row.Note}".Trim(),
            ["Username"] = row => row.Username,
            ["Kind"] = row => TypedAccess.Of(row).Kind,
            ["Internal"] = row => TypedAccess.Of(row).Internal,
            ["Portal"] = row => TypedAccess.Of(row).Portal,
            ["Until"] = row => row.Until is { } end ? site.LastDay(end) : TypedAccess.Of(row).Until,
            ["Row"] = row => row.Number,
        };
        var rows = db.BatchRows.AsNoTracking().Where(row => row.BatchId == id).OrderBy(row => row.Number).AsAsyncEnumerable();
        return await export.WriteAsync($"batch-results-{site.LastDay(batch.CreatedAt):O}", batch.Target, columns, rows, ct);
    }
}
