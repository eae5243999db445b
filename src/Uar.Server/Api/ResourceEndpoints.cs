using Uar.Core.Access.Resources;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;

namespace Uar.Server.Api;

public sealed class ResourceEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/resources").WithTags("Resources");
        routes.MapGet("", ListAsync).WithSummary("List what can be asked for");
        routes.MapGet("/{key}", ShowAsync).WithSummary("Show a resource");
        routes.MapPost("", AddAsync).WithSummary("Add a resource").Produces<ResourceView>(StatusCodes.Status201Created);
        routes.MapPatch("/{key}", ChangeAsync).WithSummary("Change a resource")
            .WithDescription("What is left out stays as it is. Live and scheduled grants follow a change of groups and entitlements. "
                + "A policy that would end grants gets 409 with them in ends, unless confirm is true. "
                + "One that its workflow cannot meet gets 400 with findings.");
        routes.MapGet("/{key}/policy/trial", (string key, string? person, string? duration, TryPolicy trial, CancellationToken ct) =>
            trial.RunAsync(key, person, duration, ct))
                .WithSummary("Say whether a person could get a resource, and who would have to approve");
        api.MapGet("/audiences", (string? kind, string? q, FindAudiences find, CancellationToken ct) => find.RunAsync(kind, q, ct))
            .WithTags("Resources").WithSummary("Suggest people, approvers or resources for a policy");
        routes.MapDelete("/{key}", DeleteAsync).WithSummary("Delete a resource, or retire one that is in use");
    }

    private static Task<Paged<ResourceView>> ListAsync([AsParameters] Paging paging, ListResources list, CancellationToken ct) =>
        list.RunAsync(paging, ct);

    private static Task<ResourceView> ShowAsync(string key, ListResources list, CancellationToken ct) => list.OneAsync(key, ct);

    private static async Task<IResult> AddAsync(ResourceChanges body, SaveResource save, CancellationToken ct)
    {
        var added = await save.RunAsync(null, body, ct);
        return Results.Created($"/api/resources/{added.Key}", added);
    }

    private static Task<ResourceView> ChangeAsync(
        string key, bool? confirm, ResourceChanges body, SaveResource save, CancellationToken ct) =>
        save.RunAsync(key, body with { Confirm = body.Confirm || confirm == true }, ct);

    private static async Task<Done> DeleteAsync(string key, DeleteResource delete, CancellationToken ct) =>
        new(await delete.RunAsync(key, ct) ? "The resource is deleted." : "The resource is in use, so it is retired instead.");
}
