using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Sync;

/// <summary>Each run writes a row for every campus account. An old run keeps only its counts and the people whom it adopted.</summary>
[JobName("directory.prune-syncs")]
public sealed record PruneSyncs : IJob
{
    public const int RunsKeptWhole = 10;

    string IJob.Queue => Queues.Steps;

    string? IJob.RequestId => null;
}

internal sealed class PruneSyncsHandler(UarDb db, UnitOfWork work) : JobHandler<PruneSyncs>
{
    protected override async Task RunAsync(PruneSyncs job, CancellationToken ct)
    {
        await work.RunAsync(() => KeepCountsAsync(ct), ct);

        // Run by run: one statement for a long backlog would hold SQLite's write lock throughout, or outlast PostgreSQL's time-out.
        var needless = db.SyncRows.Where(row => row.MadeAt == null);
        var counted = db.SyncRuns.Where(run => run.CountsJson != null).Select(run => run.Id);
        foreach (var id in await counted.Where(id => needless.Any(row => row.BatchId == id)).ToListAsync(ct))
        {
            await needless.Where(row => row.BatchId == id).ExecuteDeleteAsync(ct);
        }
    }

    /// <summary>No incident is needed: the job is queued again when the next sync ends.</summary>
    protected override Task<FailedJob?> GiveUpAsync(PruneSyncs job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(null);

    private async Task KeepCountsAsync(CancellationToken ct)
    {
        var old = db.SyncRuns.Where(run => run.IsRunning == null).OrderByDescending(run => run.CreatedAt).Skip(PruneSyncs.RunsKeptWhole);
        foreach (var run in await old.Where(run => run.CountsJson == null).ToListAsync(ct))
        {
            run.CountsJson = StoredJson.Write(await SyncCount.OfAsync(db.SyncRows.Where(row => row.BatchId == run.Id), ct));
        }
    }
}
