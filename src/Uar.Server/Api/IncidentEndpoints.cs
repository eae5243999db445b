using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Incidents;

namespace Uar.Server.Api;

public sealed class IncidentEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/incidents").WithTags("Incidents");
        routes.MapGet("", ListAsync).WithSummary("List the open incidents, or the closed ones");
        routes.MapPost("/{id}/retry", RetryAsync).WithSummary("Try the failed job again");
        routes.MapPost("/{id}/cancel", CancelAsync).WithSummary("Give the job up, and cancel a request that waits for it");
    }

    private static Task<Paged<IncidentView>> ListAsync(
        bool? closed, string? requestId, [AsParameters] Paging paging, ListIncidents list, CancellationToken ct) =>
        list.RunAsync(closed ?? false, requestId is "" ? null : requestId, paging, ct);

    private static async Task<Done> RetryAsync(string id, RetryIncident retry, CancellationToken ct)
    {
        await retry.RunAsync(id, ct);
        return new Done("The job is in its queue again.");
    }

    private static async Task<Done> CancelAsync(string id, CancelIncident cancel, CancellationToken ct)
    {
        await cancel.RunAsync(id, ct);
        return new Done("The job is given up.");
    }
}
