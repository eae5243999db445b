using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Renewals;

/// <summary>A renewal that the sweep failed to open. As a job it is retried and becomes an incident, and holds up no other.</summary>
[JobName("renewal.open")]
public sealed record OpenRenewal(string GrantId, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Steps;
}

internal sealed class OpenRenewalHandler(UarDb db, UnitOfWork work, RenewalOpener opener) : JobHandler<OpenRenewal>
{
    protected override Task RunAsync(OpenRenewal job, CancellationToken ct) =>
        work.RunAsync(async () => await opener.OpenAsync((await db.Grants.FindAsync([job.GrantId], ct))!, ct), ct);

    protected override Task<FailedJob?> GiveUpAsync(OpenRenewal job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("The sponsor could not be asked to renew this access"));
}
