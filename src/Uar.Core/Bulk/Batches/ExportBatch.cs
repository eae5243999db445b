using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Accounts;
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
        var batch = await batches.OpenAsync(id, ct);
        (string Header, Func<BatchRow, object?> Value, bool IsShown)[] all =
        [
            ("Name", row => row.Name, true),
            ("Email", row => row.Email, true),
            ("Institution", row => ((AccountRow)row).Institution, batch is AccountBatch),
            ("Event", row => ((AccountRow)row).Event, batch is AccountBatch),
            ("Change", row => row.Change, batch is not AccountBatch),
            ("Resource", row => row.ResourceKey, batch is not AccountBatch),
            ("Status", row => row.State.ToString().ToLowerInvariant(), true),
            ("Error", row => $"{row.Error} {row.Note}".Trim(), true),
            ("Username", row => row.Username, true),
            ("Kind", row => TypedAccess.Of(row)?.Kind, batch is AccountBatch),
            ("Internal", row => TypedAccess.Of(row)?.Internal, batch is AccountBatch),
            ("Portal", row => TypedAccess.Of(row)?.Portal, batch is AccountBatch),
            ("Until", row => row.Until is { } end ? site.LastDay(end) : TypedAccess.Of(row)?.Until, true),
            ("Row", row => row.Number, true),
        ];
        var columns = new CsvColumns<BatchRow>();
        all.Where(column => column.IsShown).ToList().ForEach(column => columns.Add(column.Header, column.Value));
        var rows = db.BatchRows.AsNoTracking().Where(row => row.BatchId == id).OrderBy(row => row.Number).AsAsyncEnumerable();
        return await export.WriteAsync($"batch-results-{site.LastDay(batch.CreatedAt):O}", batch.Target, columns, rows, ct);
    }
}
