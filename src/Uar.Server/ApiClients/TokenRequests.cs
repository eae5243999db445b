using System.Security.Claims;
using OpenIddict.Abstractions;
using OpenIddict.Server;
using OpenIddict.Server.AspNetCore;
using Uar.Core.People.ApiClients;
using static OpenIddict.Abstractions.OpenIddictConstants;
using static OpenIddict.Server.OpenIddictServerEvents;

namespace Uar.Server.ApiClients;

/// <summary>Answers OpenIddict's questions about one call that fetches or revokes a token.</summary>
internal sealed class TokenRequests(AuthenticateClient authenticate, ClientTokens tokens) :
    IOpenIddictServerHandler<ValidateTokenRequestContext>,
    IOpenIddictServerHandler<HandleTokenRequestContext>,
    IOpenIddictServerHandler<ValidateRevocationRequestContext>,
    IOpenIddictServerHandler<HandleRevocationRequestContext>
{
    /// <summary>Holds the id of the token's row.</summary>
    public const string RowClaim = "row";

    private ApiClient? _client;

    private ApiClient Client => _client ?? throw new InvalidOperationException("No client has authenticated.");

    public async ValueTask HandleAsync(ValidateTokenRequestContext context)
    {
        if (await AuthenticateAsync(context, context.Request) && context.Request.GetScopes().Except(Client.Scopes).Any())
        {
            context.Reject(Errors.InvalidScope, $"This client may ask only for {string.Join(", ", Client.Scopes)}.");
        }
    }

    public async ValueTask HandleAsync(HandleTokenRequestContext context)
    {
        IEnumerable<string> scopes = context.Request.GetScopes() is [_, ..] asked ? asked : Client.Scopes;
        var token = await tokens.IssueAsync(Client, scopes, context.CancellationToken);
        var identity = new ClaimsIdentity(OpenIddictServerAspNetCoreDefaults.AuthenticationScheme)
            .SetClaim(Claims.Subject, Client.Name).SetClaim(RowClaim, token.Id).SetScopes(token.Scopes);
        context.SignIn(new ClaimsPrincipal(identity.SetDestinations(_ => [Destinations.AccessToken])));
    }

    public async ValueTask HandleAsync(ValidateRevocationRequestContext context) => await AuthenticateAsync(context, context.Request);

    public async ValueTask HandleAsync(HandleRevocationRequestContext context) =>
        await tokens.RevokeAsync(Client, context.GenericTokenPrincipal.GetClaim(RowClaim) ?? "", context.CancellationToken);

    private async Task<bool> AuthenticateAsync(BaseValidatingContext context, OpenIddictRequest request)
    {
        _client = await authenticate.RunAsync(request.ClientId, request.ClientSecret, context.CancellationToken);
        if (_client is null)
        {
            context.Reject(Errors.InvalidClient, "The client id or the secret is wrong, or the client is revoked.");
        }

        return _client is not null;
    }
}
