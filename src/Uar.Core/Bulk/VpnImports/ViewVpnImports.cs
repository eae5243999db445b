using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <param name="Search">A part of the file's name.</param>
/// <param name="Expired">Lists the expired imports instead of the others.</param>
public sealed record ImportFilter(
    string? Search = null, string? Portal = null, bool? Internal = null, ImportState? State = null, bool Expired = false);

/// <param name="Counts">Its rows by state.</param>
/// <param name="Created">How many of the matched rows have become records.</param>
/// <param name="NotLookedUp">How many rows still wait for a proposal.</param>
public sealed record ImportSummary(VpnImport Import, IReadOnlyDictionary<MatchState, int> Counts, int Created, int NotLookedUp)
{
    public int Total => Counts.Values.Sum();

    public int Ready => Count(MatchState.Matched) - Created;

    public int Count(MatchState state) => Counts.GetValueOrDefault(state);
}

[Scoped]
public sealed class ViewVpnImports(UarDb db, Gate gate, TimeProvider clock)
{
    private static readonly SortKeys<VpnImport> SortKeys = new()
    {
        ["createdAt"] = import => import.CreatedAt,
        ["fileName"] = import => import.Description,
        ["state"] = import => import.Status,
    };

    private static readonly SortKeys<VpnImportRow> RowKeys = new()
    {
        ["number"] = row => row.Number,
        ["username"] = row => row.Username,
        ["state"] = row => row.Match,
    };

    public async Task<Paged<ImportSummary>> ListAsync(ImportFilter filter, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Vpn), ct);
        var now = clock.GetUtcNow();
        var imports = filter.Expired
            ? db.VpnImports.AsNoTracking().Where(import => import.ExpiresAt <= now)
            : db.VpnImports.AsNoTracking().Where(import => import.ExpiresAt == null || import.ExpiresAt > now);
        if (UserText.Optional(filter.Search, "search", 200)?.ToLowerInvariant() is { } part)
        {
#pragma warning disable CA1304, CA1311, CA1862 // The database folds the case.
            imports = imports.Where(import => import.Description.ToLower().Contains(part));
#pragma warning restore CA1304, CA1311, CA1862
        }

        if (!string.IsNullOrEmpty(filter.Portal))
        {
            var portal = VpnFields.Portal(filter.Portal);
            imports = imports.Where(import => import.Portal == portal);
        }

        imports = filter.Internal is { } isInternal
            ? imports.Where(import => (import.Portal != VpnPortals.External) == isInternal)
            : imports;
        imports = filter.State is { } state ? imports.Where(import => import.Status == state) : imports;
        var page = await paging.ApplyAsync(imports, SortKeys, ct);
        return new Paged<ImportSummary>(await SummariseAsync(page.Items, ct), page.Total);
    }

    public async Task<ImportSummary> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Vpn, id), ct);
        var import = await db.VpnImports.AsNoTracking().SingleOrDefaultAsync(each => each.Id == id, ct)
            ?? throw RefusalException.NotFound("import");
        return (await SummariseAsync([import], ct))[0];
    }

    public async Task<Paged<VpnImportRow>> RowsAsync(string id, MatchState? state, string? search, Paging paging, CancellationToken ct)
    {
        var rows = await RowsOfAsync(id, ct);
        rows = state is null ? rows : rows.Where(row => row.Match == state);
        if (UserText.Optional(search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            rows = rows.Where(row => row.Username.Contains(part));
        }

        return await paging.ApplyAsync(rows, RowKeys, ct);
    }

    public async Task<IReadOnlyList<VpnImportRow>> AllRowsAsync(string id, CancellationToken ct) =>
        await (await RowsOfAsync(id, ct)).OrderBy(row => row.Number).ToListAsync(ct);

    private async Task<IQueryable<VpnImportRow>> RowsOfAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Vpn, id), ct);
        return db.VpnImportRows.AsNoTracking().Where(row => row.BatchId == id);
    }

    private async Task<List<ImportSummary>> SummariseAsync(IReadOnlyList<VpnImport> imports, CancellationToken ct)
    {
        var ids = imports.Select(import => import.Id).ToList();
        var groups = await db.VpnImportRows.Where(row => ids.Contains(row.BatchId)).GroupBy(row => new { row.BatchId, row.Match })
            .Select(rows => new
            {
                rows.Key.BatchId,
                rows.Key.Match,
                Count = rows.Count(),
                Created = rows.Count(row => row.MadeId != null),
                NotLookedUp = rows.Count(row => row.Match == MatchState.Unmatched && !row.IsLookedUp),
            })
            .ToListAsync(ct);
        return
        [
            .. imports.GroupJoin(groups, import => import.Id, group => group.BatchId, (import, own) => new ImportSummary(
                import, own.ToDictionary(group => group.Match, group => group.Count), own.Sum(group => group.Created),
                    own.Sum(group => group.NotLookedUp))),
        ];
    }
}
