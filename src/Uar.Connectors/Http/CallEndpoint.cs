using Uar.Core.Platform.Jobs;

namespace Uar.Connectors.Http;

/// <summary>A call that no step waits for: a closing one, or the opening one of a grant that started later.</summary>
[JobName("endpoint.call")]
public sealed record CallEndpoint(string AccessId, string Endpoint, bool Closes, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Http;
}

internal sealed class CallEndpointHandler(EndpointCalls calls) : JobHandler<CallEndpoint>
{
    protected override Task RunAsync(CallEndpoint job, CancellationToken ct) =>
        job.Closes ? calls.CloseAsync(job.AccessId, ct) : calls.OpenAsync(job.AccessId, ct);

    protected override Task<FailedJob?> GiveUpAsync(CallEndpoint job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"Access at '{job.Endpoint}' could not be {(job.Closes ? "closed" : "opened")}"));
}
