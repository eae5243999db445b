using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.People.Deputies;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Server.Api;

public sealed class DeputyEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/deputies").WithTags("Deputies");
        routes.MapGet("", ListAsync).WithSummary("List the current and coming periods, or the ended ones");
        routes.MapPost("", NameAsync).WithSummary("Name a deputy for a period of absence").WithDescription("409 when it overlaps another.");
        routes.MapDelete("/{id}", EndAsync).WithSummary("End a period early");
    }

    private static Task<Paged<DeputationView>> ListAsync(
        bool? ended, [AsParameters] Paging paging, ListDeputations list, CancellationToken ct) => list.RunAsync(ended ?? false, paging, ct);

    private static async Task<Created<DeputationView>> NameAsync(DeputyOrder body, NameDeputy name, CancellationToken ct) =>
        TypedResults.Created((string?)null, await name.RunAsync(body, ct));

    private static async Task<Done> EndAsync(string id, EndDeputation end, CancellationToken ct)
    {
        await end.RunAsync(id, ct);
        return new Done("The period has ended.");
    }
}
