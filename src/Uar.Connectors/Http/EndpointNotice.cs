using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Workflows.Model;

namespace Uar.Connectors.Http;

[JobName("endpoint.notice")]
public sealed record EndpointNotice(string Endpoint, string Key, CallFacts Body, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Http;
}

internal sealed class EndpointNoticeHandler(EndpointClient client) : JobHandler<EndpointNotice>
{
    protected override Task RunAsync(EndpointNotice job, CancellationToken ct) =>
        client.Objection(job.Endpoint, job.Body.Resource, asNotice: true) is { } why
            ? throw new StepFailedException($"Nothing was sent: {why}")
            : client.PostAsync(client.Require(job.Endpoint), job.Key, job.Body, ct);

    protected override Task<FailedJob?> GiveUpAsync(EndpointNotice job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"A notice could not be sent to '{job.Endpoint}'"));
}
