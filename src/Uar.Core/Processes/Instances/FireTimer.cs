using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Instances;

/// <summary>A timer that the sweep failed to fire. As a job it is retried and becomes an incident, and holds up no other timer.</summary>
[JobName("timer.fire")]
public sealed record FireTimer(string InstanceId, int TokenId, string ElementId, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Steps;
}

internal sealed class FireTimerHandler(UnitOfWork work, RunStore runs, Engine engine) : JobHandler<FireTimer>
{
    protected override Task RunAsync(FireTimer job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var run = await runs.LoadAsync(job.InstanceId, ct);

            // The run may have moved to a version without this timer.
            if (run.State.Find(job.TokenId) is { } token
                && (token.At == job.ElementId || run.Process.BoundariesOf(token.At).Any(timer => timer.Id == job.ElementId)))
            {
                await engine.FireAsync(run, job.TokenId, job.ElementId, ct);
            }
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(FireTimer job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The timer \"{job.ElementId}\" failed", job.InstanceId, job.TokenId));
}
