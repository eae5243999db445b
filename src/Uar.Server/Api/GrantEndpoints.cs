using Uar.Core.Grants;
using Uar.Core.Storage;

namespace Uar.Server.Api;

public sealed class GrantEndpoints : IEndpoints
{
    public void Map(IEndpointRouteBuilder api)
    {
        var routes = api.MapGroup("/grants").WithTags("Grants");
        routes.MapGet("", ListAsync).WithSummary("List the grants that are live now, or were at a time");
        routes.MapPost("/{id}/revoke", RevokeAsync).WithSummary("End a grant early");
    }

    private static Task<Paged<GrantView>> ListAsync(
        [AsParameters] GrantFilter filter, [AsParameters] Paging paging, ListGrants list, CancellationToken ct) =>
        list.RunAsync(filter, paging, ct);

    private static async Task<Done> RevokeAsync(string id, RevokeBody? body, RevokeGrant revoke, CancellationToken ct)
    {
        await revoke.RunAsync(id, body?.Reason, ct);
        return new Done("The access has ended.");
    }

    private sealed record RevokeBody(string? Reason = null);
}
