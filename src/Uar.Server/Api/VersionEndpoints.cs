using Uar.Core.Platform.Api;
using Uar.Core.Processes.Versions;

namespace Uar.Server.Api;

public sealed class VersionEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/workflows/{key}").WithTags("Workflows");
        routes.MapPost("/versions/{version}/restore", RestoreAsync)
            .WithSummary("Publish an earlier version, or 'shipped', as the next one");
        routes.MapGet("/move", PreviewAsync)
            .WithSummary("Show which waiting requests can move to the latest version, and why others cannot");
        routes.MapPost("/move", MoveAsync).WithSummary("Move waiting requests to the latest version");
    }

    private static async Task<RestoredVersion> RestoreAsync(
        string key, string version, string? reason, RestoreVersion restore, CancellationToken ct) =>
        new(key, (await restore.RunAsync(key, version, reason, ct)).Number);

    private static Task<MovePreview> PreviewAsync(string key, int? skip, MoveRequests move, CancellationToken ct) =>
        move.PreviewAsync(key, skip ?? 0, ct);

    private static Task<MoveResult> MoveAsync(string key, MoveOrder order, MoveRequests move, CancellationToken ct) =>
        move.RunAsync(key, order.Version, order.InstanceIds, ct);

    private sealed record MoveOrder(int Version, IReadOnlyList<string>? InstanceIds);

    private sealed record RestoredVersion(string Key, int Version);
}
