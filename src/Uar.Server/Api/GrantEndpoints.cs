using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;

namespace Uar.Server.Api;

public sealed class GrantEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/grants").WithTags("Grants");
        routes.MapGet("", ListAsync).WithSummary("List the grants that are live now, or were at a time");
        routes.MapGet("/{id}", (string id, ViewGrant view, CancellationToken ct) => view.RunAsync(id, ct))
            .WithSummary("Show a grant, also an ended one, with its state in each target");
        routes.MapPost("/{id}/revoke", RevokeAsync).WithSummary("End a grant early");
        routes.MapPost("/{id}/extend", ExtendAsync).WithSummary("Ask for your access to go on past its end")
            .WithDescription("A duration counts from the grant's end. The request goes through the resource's workflow like a new one.");
        routes.MapGet("/held", ListHeldAsync).WithSummary("List the direct grants that wait for a second admin");
        routes.MapPost("/held", DecideHeldAsync).WithSummary("Confirm or reject direct grants that wait");
    }

    private static Task<Paged<GrantView>> ListAsync(
        [AsParameters] GrantFilter filter, [AsParameters] Paging paging, ListGrants list, CancellationToken ct) =>
        list.RunAsync(filter, paging, ct);

    private static async Task<Done> RevokeAsync(string id, RevokeBody? body, RevokeGrant revoke, CancellationToken ct)
    {
        await revoke.RunAsync(id, body?.Reason, ct);
        return new Done("The access has ended.");
    }

    private static async Task<Created<Extended>> ExtendAsync(string id, Extension body, ExtendGrant extend, CancellationToken ct) =>
        TypedResults.Created((string?)null, new Extended((await extend.RunAsync(id, body, ct)).RequestId));

    private static Task<Paged<HeldGrantView>> ListHeldAsync([AsParameters] Paging paging, SettleHeldGrants held, CancellationToken ct) =>
        held.ListAsync(paging, ct);

    private static async Task<Done> DecideHeldAsync(HeldBody body, SettleHeldGrants held, CancellationToken ct)
    {
        await held.DecideAsync(body.RequestIds, body.Outcome, body.Comment, ct);
        return new Done("Your decision is recorded.");
    }

    private sealed record HeldBody(string[]? RequestIds = null, string? Outcome = null, string? Comment = null);

    private sealed record Extended(string RequestId);

    private sealed record RevokeBody(string? Reason = null);
}
