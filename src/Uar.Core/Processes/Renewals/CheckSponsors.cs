using Uar.Core.Platform.Jobs;

namespace Uar.Core.Processes.Renewals;

/// <summary>Looks for sponsors who have lost the role since they were asked.</summary>
[JobName("renewal.check-sponsors")]
public sealed record CheckSponsors(string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class CheckSponsorsHandler(FormerSponsors former) : JobHandler<CheckSponsors>
{
    protected override Task RunAsync(CheckSponsors job, CancellationToken ct) => former.HandOverAsync(announced: null, ct);

    // No incident is raised, as the next check follows within the hour.
    protected override Task<FailedJob?> GiveUpAsync(CheckSponsors job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(null);
}
