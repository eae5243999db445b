using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Jobs;

public interface IJobHandler
{
    Task RunAsync(QueuedJob job, CancellationToken ct);

    IReadOnlyList<IJob> Unpack(QueuedJob list);

    Task<IEnumerable<IJob>> RunTogetherAsync(IReadOnlyList<IJob> jobs, CancellationToken ct);

    Task<FailedJob?> GiveUpAsync(QueuedJob job, Exception error, CancellationToken ct);
}

/// <summary>What admins are told of a job that keeps failing.</summary>
/// <param name="InstanceId">The workflow instance that is blocked by the job, if any. <c>TokenId</c> is its waiting token.</param>
public sealed record FailedJob(string Title, string? InstanceId = null, int? TokenId = null)
{
    /// <summary>
    /// True when giving up would leave someone with access that has ended, or lose audit events. Its incident cannot be cancelled.
    /// </summary>
    public bool MustSucceed { get; init; }

    /// <summary>Set when many jobs can fail for the same person and target, so that they share one incident.</summary>
    public IncidentSubject? Subject { get; init; }
}

/// <summary>Does the jobs of one type. Subclasses are found and registered at start-up.</summary>
public abstract class JobHandler<TJob> : IJobHandler
    where TJob : IJob
{
    Task IJobHandler.RunAsync(QueuedJob job, CancellationToken ct) => RunAsync(StoredJson.Read<TJob>(job.Payload), ct);

    Task<FailedJob?> IJobHandler.GiveUpAsync(QueuedJob job, Exception error, CancellationToken ct) =>
        GiveUpAsync(StoredJson.Read<TJob>(job.Payload), error, ct);

    IReadOnlyList<IJob> IJobHandler.Unpack(QueuedJob list) => [.. StoredJson.Read<List<TJob>>(list.Payload).Cast<IJob>()];

    async Task<IEnumerable<IJob>> IJobHandler.RunTogetherAsync(IReadOnlyList<IJob> jobs, CancellationToken ct) =>
        (await RunTogetherAsync([.. jobs.Cast<TJob>()], ct)).Cast<IJob>();

    protected abstract Task RunAsync(TJob job, CancellationToken ct);

    /// <summary>Runs many jobs at once, for a job type that sets <c>IsBatchable</c>.</summary>
    /// <returns>The jobs that still have to run one by one. If this throws, all of them do.</returns>
    protected virtual Task<List<TJob>> RunTogetherAsync(List<TJob> jobs, CancellationToken ct) => Task.FromResult(jobs);

    /// <summary>Runs inside a unit of work once the retries are used up. Null means that no incident is needed.</summary>
    protected abstract Task<FailedJob?> GiveUpAsync(TJob job, Exception error, CancellationToken ct);
}
