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

/// <summary>Syncs with their figures, which outlast the pruning of their rows.</summary>
[Scoped]
public sealed class ViewSyncs(UarDb db, Gate gate)
{
    private static readonly SortKeys<SyncRun> RunKeys = new() { ["started"] = run => run.CreatedAt };

    /// <param name="dryRuns">True lists only dry runs, false only real runs, and null both.</param>
    public async Task<Paged<SyncReport>> HistoryAsync(bool? dryRuns, Paging paging, CancellationToken ct)
    {
        await RequireAsync(ct);
        var runs = await paging.ApplyAsync(
            db.SyncRuns.AsNoTracking().Where(run => dryRuns == null || run.IsDryRun == dryRuns), RunKeys, ct);
        return new Paged<SyncReport>(await ReportsAsync(runs.Items, ct), runs.Total);
    }

    public async Task<SyncReport?> LatestAsync(bool? dryRuns, CancellationToken ct) =>
        (await HistoryAsync(dryRuns, new Paging(PageSize: 1), ct)).Items is [var latest] ? latest : null;

    public async Task<SyncReport> OneAsync(string id, CancellationToken ct)
    {
        await RequireAsync(ct);
        var run = await db.SyncRuns.AsNoTracking().SingleOrDefaultAsync(each => each.Id == id, ct)
            ?? throw RefusalException.NotFound("sync");
        return (await ReportsAsync([run], ct))[0];
    }

    /// <summary>Streams the run's rows, ordered by username.</summary>
    public IAsyncEnumerable<SyncRow> AllRows(SyncReport report) =>
        db.SyncRows.AsNoTracking().Where(row => row.BatchId == report.Run.Id).OrderBy(row => row.Username).AsAsyncEnumerable();

    private Task<Principal> RequireAsync(CancellationToken ct) => gate.RequireAsync(Actions.View, Target.All(Kinds.Drift), ct);

    private async Task<List<SyncReport>> ReportsAsync(IReadOnlyList<SyncRun> runs, CancellationToken ct)
    {
        var ids = runs.Where(run => !run.IsPruned).Select(run => run.Id).ToList();
        var counts = (await SyncCount.OfAsync(db.SyncRows.Where(row => ids.Contains(row.BatchId)), ct))
            .Concat(runs.Where(run => run.IsPruned).SelectMany(run => StoredJson.Read<List<SyncCount>>(run.CountsJson!)))
            .ToDictionary(count => (count.RunId, count.Action));
        return
        [
            .. runs.Select(run => new SyncReport(
                run,
                Enum.GetValues<SyncAction>()
                    .ToDictionary(action => action, action => counts.GetValueOrDefault((run.Id, action))?.People ?? 0),
                counts.GetValueOrDefault((run.Id, run.IsDryRun ? SyncAction.Planned : SyncAction.Adopted))?.Vpn ?? 0)),
        ];
    }
}
