using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;

namespace Uar.Server.Api;

public sealed class TokenEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/me").WithTags("Personal tokens");
        routes.MapGet("", MeAsync).WithSummary("Say who the caller is");
        routes.MapGet("/tokens", (OwnTokens tokens, CancellationToken ct) => tokens.ListAsync(ct)).WithSummary("List your tokens");
        routes.MapPost("/tokens", AddAsync).WithSummary("Make a token for your own requests and access");
        routes.MapDelete("/tokens/{id}", (string id, OwnTokens tokens, CancellationToken ct) => RevokeAsync(id, tokens, ct))
            .WithSummary("Revoke a token");
        routes.MapDelete("/token", (OwnTokens tokens, CancellationToken ct) => RevokeAsync(id: null, tokens, ct))
            .WithSummary("Revoke the token that makes this call");
    }

    private static async Task<Me> MeAsync(Gate gate, CancellationToken ct)
    {
        var person = await gate.RequireSignInAsync(ct);
        return new Me(person.Username, person.Name);
    }

    private static async Task<Created<NewToken>> AddAsync(TokenOrder body, OwnTokens tokens, CancellationToken ct) =>
        TypedResults.Created("/api/me/tokens", await tokens.AddAsync(body.Name, body.Duration, ct));

    private static async Task<Done> RevokeAsync(string? id, OwnTokens tokens, CancellationToken ct)
    {
        await tokens.RevokeAsync(id, ct);
        return new Done("The token is revoked.");
    }

    private sealed record Me(string Username, string Name);

    private sealed record TokenOrder(string? Name, string? Duration);
}
