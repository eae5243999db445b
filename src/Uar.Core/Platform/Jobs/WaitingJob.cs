using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Jobs;

/// <summary>A job that is not queued yet: it waits for something to happen, or was ordered while no queue was running.</summary>
[Index(nameof(WaitsFor))]
public sealed class WaitingJob
{
    public string Id { get; init; } = Ids.New();

    /// <summary>The queued job as JSON.</summary>
    public required string Job { get; init; }

    /// <summary>The id of what it waits for. With null, the next sweep queues it.</summary>
    public string? WaitsFor { get; init; }

    /// <summary>No sweep queues it before this time.</summary>
    public DateTimeOffset? NotBefore { get; init; }
}

/// <summary>Works inside the caller's unit of work.</summary>
[Scoped]
public sealed class WaitingJobs(UarDb db, UnitOfWork work, TimeProvider clock)
{
    private static readonly RowsByKey<WaitingJob> Awaiting = new(db => db.WaitingJobs, job => job.WaitsFor);

    public void Add(IJob job, string? waitsFor = null, TimeSpan? delay = null) => db.WaitingJobs.Add(new WaitingJob
    {
        Job = StoredJson.Write(job as QueuedJob ?? QueuedJob.Of(job)),
        WaitsFor = waitsFor,
        NotBefore = clock.GetUtcNow() + delay,
    });

    public Task PreloadAsync(IEnumerable<string> awaited, CancellationToken ct) => Awaiting.PreloadAsync(db, awaited, ct);

    public async Task QueueAsync(string? waitsFor, CancellationToken ct) =>
        (await RemoveAsync(waitsFor, ct)).ForEach(waiting => work.Enqueue(StoredJson.Read<QueuedJob>(waiting.Job)));

    public async Task<List<WaitingJob>> RemoveAsync(string? waitsFor, CancellationToken ct)
    {
        var jobs = waitsFor is null ? await Due(clock.GetUtcNow()).ToListAsync(ct) : await Awaiting.OfAsync(db, waitsFor, ct);
        db.WaitingJobs.RemoveRange(jobs);
        return jobs;
    }

    internal IQueryable<WaitingJob> Due(DateTimeOffset by) =>
        db.WaitingJobs.Where(job => job.WaitsFor == null && (job.NotBefore == null || job.NotBefore <= by));
}

internal sealed class DueWaitingJobs(UnitOfWork work, WaitingJobs jobs) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(jobs.Due(by));

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        await work.RunAsync(() => jobs.QueueAsync(waitsFor: null, ct), ct);
        return false;
    }
}
