using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Accounts;

public sealed record BatchWithRows(Batch Batch, IReadOnlyList<AccountRow> Rows, int LogEntries);

public sealed record WholeBatch(Batch Batch, IReadOnlyList<AccountRow> Rows, IReadOnlyList<BatchLogEntry> Log)
{
    public IEnumerable<AccountRow> RowsIn(BatchRowState state) => Rows.Where(row => row.State == state);
}

/// <summary>Batches of accounts with all of their rows, as the portal's API shows them.</summary>
[Scoped]
public sealed class ViewAccountBatches(UarDb db, ViewBatches view)
{
    public async Task<Paged<BatchWithRows>> ListAsync(string? search, Paging paging, CancellationToken ct)
    {
        var batches = await view.ListAsync(new BatchFilter(search, Kind: "accounts"), paging, ct);
        var ids = batches.Items.Select(batch => batch.Id).ToList();
        var rows = await db.AccountRows.AsNoTracking().Where(row => ids.Contains(row.BatchId)).OrderBy(row => row.Number).ToListAsync(ct);
        var logged = await db.BatchLog.Where(entry => ids.Contains(entry.BatchId)).GroupBy(entry => entry.BatchId)
            .Select(same => new { same.Key, Count = same.Count() }).ToDictionaryAsync(each => each.Key, each => each.Count, ct);
        var byBatch = rows.ToLookup(row => row.BatchId);
        return batches.Select(batch => new BatchWithRows(batch, [.. byBatch[batch.Id]], logged.GetValueOrDefault(batch.Id)));
    }

    public async Task<Batch> OpenAsync(string id, CancellationToken ct) =>
        await view.OpenAsync(id, ct) as AccountBatch ?? throw RefusalException.NotFound("batch");

    public async Task<WholeBatch> WholeAsync(string id, CancellationToken ct) => new(
        await OpenAsync(id, ct),
        await db.AccountRows.AsNoTracking().Where(row => row.BatchId == id).OrderBy(row => row.Number).ToListAsync(ct),
        await db.BatchLog.AsNoTracking().Where(entry => entry.BatchId == id).OrderBy(entry => entry.At).ToListAsync(ct));
}
