using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Sync;

/// <param name="NewVpnRecords">Those that it made; for a dry run, those that it would make.</param>
public sealed record SyncReport(SyncRun Run, IReadOnlyDictionary<SyncAction, int> ByAction, int NewVpnRecords)
{
    /// <summary>The people that it adopted; for a dry run, those that it would adopt.</summary>
    public int Adopted => ByAction[Run.IsDryRun ? SyncAction.Planned : SyncAction.Adopted];
}

[Scoped]
public sealed class ViewSyncs(UarDb db, Gate gate)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private static readonly SortKeys<SyncRun> RunKeys = new() { ["started"] = run => run.StartedAt, ["by"] = run => run.StartedBy };

    private static readonly SortKeys<SyncRow> RowKeys = new()
    {
        ["username"] = row => row.Username,
        ["name"] = row => row.Name,
        ["result"] = row => row.Action,
    };

    /// <param name="dryRuns">True for those alone, false for none of them.</param>
    public async Task<Paged<SyncReport>> HistoryAsync(bool? dryRuns, Paging paging, CancellationToken ct)
    {
        await RequireAsync(ct);
        var runs = await paging.ApplyAsync(db.SyncRuns.AsNoTracking().Where(run => dryRuns == null || run.IsDryRun == dryRuns), RunKeys, ct);
        return new Paged<SyncReport>(await ReportsAsync(runs.Items, ct), runs.Total);
    }

    public async Task<SyncReport?> LatestAsync(bool? dryRuns, CancellationToken ct) =>
        (await HistoryAsync(dryRuns, new Paging(PageSize: 1), ct)).Items is [var latest] ? latest : null;

    /// <param name="patience">How long to wait for the run's end.</param>
    public async Task<SyncReport> OneAsync(string id, TimeSpan patience, CancellationToken ct)
    {
        await RequireAsync(ct);
        var asked = db.SyncRuns.AsNoTracking().Where(run => run.Id == id);
        for (var left = patience; left > TimeSpan.Zero && await asked.AnyAsync(run => run.IsRunning == true, ct); left -= Pause)
        {
            await Task.Delay(Pause, ct);
        }

        return (await ReportsAsync([await asked.SingleOrDefaultAsync(ct) ?? throw RefusalException.NotFound("sync")], ct))[0];
    }

    /// <param name="search">A part of the username or address.</param>
    public async Task<Paged<SyncRow>> RowsAsync(string id, SyncAction? action, string? search, Paging paging, CancellationToken ct)
    {
        await RequireAsync(ct);
        var rows = db.SyncRows.AsNoTracking().Where(row => row.RunId == id && (action == null || row.Action == action));
        var part = UserText.Optional(search, "search", 200)?.ToLowerInvariant();
        return await paging.ApplyAsync(part is null ? rows : rows.Where(row => row.Username.Contains(part) || row.Email.Contains(part)), RowKeys, ct);
    }

    /// <summary>By username, read as they are used.</summary>
    public IAsyncEnumerable<SyncRow> AllRows(SyncReport report) =>
        db.SyncRows.AsNoTracking().Where(row => row.RunId == report.Run.Id).OrderBy(row => row.Username).AsAsyncEnumerable();

    private Task<Principal> RequireAsync(CancellationToken ct) => gate.RequireAsync(Actions.View, Target.All(Kinds.Drift), ct);

    private async Task<List<SyncReport>> ReportsAsync(IReadOnlyList<SyncRun> runs, CancellationToken ct)
    {
        var ids = runs.Where(run => !run.IsPruned).Select(run => run.Id).ToList();
        var counts = (await SyncCount.Of(db.SyncRows.Where(row => ids.Contains(row.RunId))).ToListAsync(ct))
            .Concat(runs.Where(run => run.IsPruned).SelectMany(run => StoredJson.Read<List<SyncCount>>(run.CountsJson!)))
            .ToDictionary(count => (count.RunId, count.Action));
        return
        [
            .. runs.Select(run => new SyncReport(
                run,
                Enum.GetValues<SyncAction>().ToDictionary(action => action, action => counts.GetValueOrDefault((run.Id, action))?.People ?? 0),
                counts.GetValueOrDefault((run.Id, run.IsDryRun ? SyncAction.Planned : SyncAction.Adopted))?.Vpn ?? 0)),
        ];
    }
}
