using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Instances;

/// <summary>Runs the step that one token waits at. Safe to repeat: once the token has moved on, it does nothing.</summary>
[JobName("step.run")]
public sealed record RunStep(string InstanceId, int TokenId, string Queue, string? RequestId) : IJob;

internal sealed class RunStepHandler(UnitOfWork work, RunStore runs, Engine engine) : JobHandler<RunStep>
{
    protected override Task RunAsync(RunStep job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var run = await runs.LoadAsync(job.InstanceId, ct);
            if (run.State.Find(job.TokenId) is { } token)
            {
                await engine.ResumeAsync(run, token, ct);
            }

            work.FinishJob();
        },
        ct);

    protected override async Task<FailedJob?> GiveUpAsync(RunStep job, Exception error, CancellationToken ct)
    {
        var run = await runs.LoadAsync(job.InstanceId, ct);
        return run.State.Find(job.TokenId) is { } token && !await engine.TakeErrorPathAsync(run, token, error, ct)
            ? engine.Describe(run, token)
            : null;
    }
}
