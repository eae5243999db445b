using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Server.Api;

public sealed record AdoptionBody(string? Reason, string? Resource, string? Until);

/// <param name="GrantId">Null while the grant waits for a second admin.</param>
public sealed record Adoption(string? GrantId, string RequestId, DateTimeOffset? Until);

public sealed record HeldRemovalsBody(int Count);

public sealed class ReconciliationEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/reconciliation").WithTags("Reconciliation");
        routes.MapGet("", (ViewDrift view, CancellationToken ct) => view.RunsAsync(ct)).WithSummary("List the latest runs");
        routes.MapPost("", StartAsync).WithSummary("Compare the managed groups with the live grants now");
        routes.MapPost("/confirm", ConfirmAsync).WithSummary("Make the removals that a run stopped to ask about");
        routes.MapGet("/drift", ListAsync).WithSummary("List who is extra in a group, or was missing");
        routes.MapPost("/drift/{id}/adopt", AdoptAsync).WithSummary("Give an extra member a direct grant");
        routes.MapPost("/drift/{id}/remove", RemoveAsync).WithSummary("Take an extra member out of the group");
    }

    private static async Task<Accepted<ReconciliationRun>> StartAsync(StartReconciliation start, CancellationToken ct) =>
        TypedResults.Accepted("/api/reconciliation", await start.RunAsync(ct));

    private static Task<Paged<Drift>> ListAsync(string? search, [AsParameters] Paging paging, ViewDrift view, CancellationToken ct) =>
        view.ListAsync(search, paging, ct);

    private static async Task<Adoption> AdoptAsync(string id, AdoptionBody body, SettleDrift settle, CancellationToken ct)
    {
        var (request, grant) = await settle.AdoptAsync(id, body.Resource, body.Until, body.Reason, ct);
        return new Adoption(grant?.Id, request.Id, grant?.Until);
    }

    private static async Task<Done> RemoveAsync(string id, SettleDrift settle, CancellationToken ct)
    {
        await settle.RemoveAsync(id, ct);
        return new Done("The member is being removed.");
    }

    private static async Task<Done> ConfirmAsync(HeldRemovalsBody body, SettleDrift settle, CancellationToken ct)
    {
        await settle.ConfirmHeldAsync(body.Count, ct);
        return new Done("The members are being removed.");
    }
}
