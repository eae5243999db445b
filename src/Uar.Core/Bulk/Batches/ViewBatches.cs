using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Sync;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <param name="Search">Part of the description or the admin, or a row's whole username or address.</param>
/// <param name="Kind">One of the keys of <see cref="ViewBatches.KindNames"/>.</param>
public sealed record BatchFilter(string? Search = null, BatchState? State = null, string? Kind = null);

[Scoped]
public sealed class ViewBatches(UarDb db, Gate gate)
{
    public static readonly IReadOnlyDictionary<string, string> KindNames = new Dictionary<string, string>
    {
        ["members"] = "Members of a resource",
        ["accounts"] = "New accounts",
        ["resources"] = "Resources from groups",
        ["lifecycle"] = "Lifecycle actions",
        ["vpn"] = "VPN imports",
        ["sync"] = "Syncs",
    };

    private const int LongestSearch = 200;

    private static readonly SortKeys<Batch> BatchKeys = new()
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

    /// <summary>Lists the batches of the kinds that the caller may see. Lifecycle actions that were ordered singly are left out.</summary>
    public async Task<Paged<Batch>> ListAsync(BatchFilter filter, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(filter.Kind == "sync" ? Kinds.Drift : Kinds.Batch), ct);
        string[] others = [Kinds.Lifecycle, Kinds.Vpn, Kinds.Drift];
        var allowed = await gate.AllowedAsync([.. others.Select(kind => new Question(Target.All(kind), Actions.View))], ct);
        var (seesActions, seesVpn, seesSyncs) = (allowed[0].Count > 0, allowed[1].Count > 0, allowed[2].Count > 0);
        var batches = OfKind(filter.Kind).AsNoTracking().Include(batch => batch.Ticket)
            .Where(batch => (seesVpn || !(batch is VpnImport)) && (seesSyncs || !(batch is SyncRun)))
            .Where(batch => !(batch is LifecycleBatch) || (seesActions && ((LifecycleBatch)batch).Label != null))
            .Where(batch => filter.State == null || batch.State == filter.State);
        if (Searched(filter.Search) is { } text)
        {
            var naming = db.BatchRows.Where(row => row.Username == text || row.Email == text).Select(row => row.BatchId);
            batches = batches.Where(batch => batch.SearchText.Contains(text) || naming.Contains(batch.Id));
        }

        return await paging.ApplyAsync(batches, BatchKeys, ct);
    }

    public async Task<BatchProgress> ProgressAsync(string id, CancellationToken ct) =>
        await BatchProgress.ReadAsync(db, await OpenAsync(id, ct), ct);

    /// <param name="search">A part of the username or address.</param>
    public async Task<Paged<BatchRow>> RowsAsync(string id, BatchRowState? state, string? search, Paging paging, CancellationToken ct)
    {
        await OpenAsync(id, ct);
        var rows = db.BatchRows.AsNoTracking().Include(row => row.Request!.Account)
            .Where(row => row.BatchId == id && (state == null || row.State == state));
        rows = Searched(search) is { } part ? rows.Where(row => row.Username.Contains(part) || row.Email!.Contains(part)) : rows;
        return await (paging with { SortOrder = paging.SortOrder ?? "asc" }).ApplyAsync(rows, RowKeys, ct);
    }

    public async Task<Paged<BatchLogEntry>> LogAsync(string id, Paging paging, CancellationToken ct)
    {
        await OpenAsync(id, ct);
        return await paging.ApplyAsync(db.BatchLog.AsNoTracking().Where(entry => entry.BatchId == id), LogKeys, ct);
    }

    public async Task<Batch> OpenAsync(string id, CancellationToken ct)
    {
        var batch = await db.Batches.AsNoTracking().Include(each => each.Ticket).SingleOrDefaultAsync(each => each.Id == id, ct);
        var isOwn = batch is MemberBatch { IsByOwner: true } && (await gate.RequireSignInAsync(ct)).Is(batch.CreatorId);
        await gate.RequireAsync(Actions.View, (batch?.Target ?? new Target(Kinds.Batch, id)).With(Facts.Own, isOwn), ct);
        return batch ?? throw RefusalException.NotFound("batch");
    }

    private static string? Searched(string? search) => UserText.Optional(search, "search", LongestSearch)?.ToLowerInvariant();

    private IQueryable<Batch> OfKind(string? kind) => kind switch
    {
        null or "" => db.Batches,
        "members" => db.Batches.Where(batch => batch is MemberBatch),
        "accounts" => db.Batches.Where(batch => batch is AccountBatch),
        "resources" => db.Batches.Where(batch => batch is ResourceBatch),
        "lifecycle" => db.Batches.Where(batch => batch is LifecycleBatch),
        "vpn" => db.Batches.Where(batch => batch is VpnImport),
        "sync" => db.Batches.Where(batch => batch is SyncRun),
        _ => throw RefusalException.Invalid("kind", $"kind must be one of: {string.Join(", ", KindNames.Keys)}."),
    };
}
