using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <param name="Counts">The rows by their state.</param>
public sealed record BatchProgress(AccountBatch Batch, IReadOnlyDictionary<BatchRowState, int> Counts)
{
    public bool CanBeUndone => Batch.State != BatchState.Undoing && Count(CancelBatch.Undoable) > 0;

    public int Count(params BatchRowState[] states) => states.Sum(state => Counts.GetValueOrDefault(state));
}

public sealed record BatchWithRows(AccountBatch Batch, IReadOnlyList<BatchRow> Rows, int LogEntries);

public sealed record WholeBatch(AccountBatch Batch, IReadOnlyList<BatchRow> Rows, IReadOnlyList<BatchLogEntry> Log)
{
    public IEnumerable<BatchRow> RowsIn(BatchRowState state) => Rows.Where(row => row.State == state);
}

[Scoped]
public sealed class ViewBatches(UarDb db, Gate gate)
{
    private const int LongestSearch = 200;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private static readonly SortKeys<AccountBatch> BatchKeys = new()
    {
        ["createdAt"] = batch => batch.CreatedAt,
        ["description"] = batch => batch.SearchText,
        ["state"] = batch => batch.State,
        ["total"] = batch => batch.Total,
    };

    private static readonly SortKeys<BatchRow> RowKeys = new()
    {
        ["number"] = row => row.Number,
        ["name"] = row => row.Name,
        ["username"] = row => row.Username,
        ["state"] = row => row.State,
    };

    private static readonly SortKeys<BatchLogEntry> LogKeys = new() { ["at"] = entry => entry.At };

    /// <param name="search">Part of the description or the admin, or a row's whole username or address.</param>
    public async Task<Paged<AccountBatch>> ListAsync(string? search, BatchState? state, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Batch), ct);
        var batches = db.Batches.AsNoTracking().Include(batch => batch.Ticket).Where(batch => state == null || batch.State == state);
        if (UserText.Optional(search, "search", LongestSearch)?.ToLowerInvariant() is { } text)
        {
            var naming = db.BatchRows.Where(row => row.Username == text || row.Email == text).Select(row => row.BatchId);
            batches = batches.Where(batch => batch.SearchText.Contains(text) || naming.Contains(batch.Id));
        }

        return await paging.ApplyAsync(batches, BatchKeys, ct);
    }

    public async Task<Paged<BatchWithRows>> ListWithRowsAsync(string? search, Paging paging, CancellationToken ct)
    {
        var batches = await ListAsync(search, state: null, paging, ct);
        var ids = batches.Items.Select(batch => batch.Id).ToList();
        var rows = await db.BatchRows.AsNoTracking().Where(row => ids.Contains(row.BatchId)).OrderBy(row => row.Number).ToListAsync(ct);
        var logged = await db.BatchLog.Where(entry => ids.Contains(entry.BatchId)).GroupBy(entry => entry.BatchId)
            .Select(same => new { same.Key, Count = same.Count() }).ToDictionaryAsync(each => each.Key, each => each.Count, ct);
        var byBatch = rows.ToLookup(row => row.BatchId);
        return batches.Select(batch => new BatchWithRows(batch, [.. byBatch[batch.Id]], logged.GetValueOrDefault(batch.Id)));
    }

    public async Task<BatchProgress> ProgressAsync(string id, CancellationToken ct) => new(
        await OpenAsync(id, ct),
        await db.BatchRows.Where(row => row.BatchId == id).GroupBy(row => row.State)
            .Select(same => new { same.Key, Count = same.Count() }).ToDictionaryAsync(each => each.Key, each => each.Count, ct));

    public async Task<Paged<BatchRow>> RowsAsync(string id, BatchRowState? state, Paging paging, CancellationToken ct)
    {
        await OpenAsync(id, ct);
        var rows = db.BatchRows.AsNoTracking().Include(row => row.Request!.Account)
            .Where(row => row.BatchId == id && (state == null || row.State == state));
        return await paging.ApplyAsync(rows, RowKeys, ct);
    }

    public async Task<Paged<BatchLogEntry>> LogAsync(string id, Paging paging, CancellationToken ct)
    {
        await OpenAsync(id, ct);
        return await paging.ApplyAsync(db.BatchLog.AsNoTracking().Where(entry => entry.BatchId == id), LogKeys, ct);
    }

    /// <summary>The batch with all its rows and its whole log.</summary>
    /// <param name="patience">How long to wait, in real time, for it to come to rest.</param>
    public async Task<WholeBatch> WholeAsync(string id, TimeSpan patience, CancellationToken ct)
    {
        var (batch, waited) = (await OpenAsync(id, ct), Stopwatch.StartNew());
        while (batch.IsBusy && waited.Elapsed < patience)
        {
            await Task.Delay(Pause, ct);
            batch = (await FindAsync(id, ct))!;
        }

        return new WholeBatch(
            batch,
            await db.BatchRows.AsNoTracking().Where(row => row.BatchId == id).OrderBy(row => row.Number).ToListAsync(ct),
            await db.BatchLog.AsNoTracking().Where(entry => entry.BatchId == id).OrderBy(entry => entry.At).ToListAsync(ct));
    }

    private async Task<AccountBatch> OpenAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Batch, id), ct);
        return await FindAsync(id, ct) ?? throw RefusalException.NotFound("batch");
    }

    private Task<AccountBatch?> FindAsync(string id, CancellationToken ct) =>
        db.Batches.AsNoTracking().Include(batch => batch.Ticket).SingleOrDefaultAsync(batch => batch.Id == id, ct);
}
