using System.Security.Claims;
using OpenIddict.Abstractions;
using OpenIddict.Validation;
using Uar.Core.People.ApiClients;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Server.Api;

namespace Uar.Server.ApiClients;

/// <summary>
/// Admits an API call that carries a client's or a person's token. The token then decides alone: a cookie beside it counts for nothing.
/// </summary>
internal sealed class BearerCalls(
    OpenIddictValidationService validation, ClientTokens tokens, OwnTokens personal, Caller caller, Gate gate, IRateLimits limits)
{
    private const string Scheme = "Bearer";

    private static readonly RateLimit ByClient = new("api-bearer", 1200, TimeSpan.FromMinutes(1));
    private static readonly RateLimit BadTokensByAddress = new("api-bad-bearer", 120, TimeSpan.FromMinutes(1));

    public static bool IsClient(ClaimsPrincipal user) => user.Identity?.AuthenticationType == Scheme;

    /// <summary>
    /// The call's bearer token. Null if there is none, or on a public route that clients cannot use, which checks its callers itself.
    /// </summary>
    public static string? TokenOf(HttpContext context) =>
        context.Request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, var token]
        && scheme.Equals(Scheme, StringComparison.OrdinalIgnoreCase)
        && context.GetEndpoint() is RouteEndpoint route
        && (route.Metadata.GetMetadata<PublicRoute>() is null
            || ClientRoutes.Find(context.Request.Method, route.RoutePattern.RawText) is not null)
            ? token
            : null;

    public async Task AdmitAsync(HttpContext context, string token)
    {
        var ct = context.RequestAborted;
        if (token.StartsWith(PersonalToken.Prefix, StringComparison.Ordinal))
        {
            await AdmitPersonAsync(context, token, ct);
            return;
        }

        var client = await HolderOfAsync(token, ct)
            ?? throw await RefuseAsync(context, $"Fetch a new one from {OAuthEndpoints.TokenPath}.", ct);

        caller.Identify(client);
        context.User = new ClaimsPrincipal(new ClaimsIdentity([new Claim(ClaimTypes.Name, client.Username)], Scheme));
        await limits.CountAsync(ByClient, client.Username, ct);

        var (method, pattern) = (context.Request.Method, ((RouteEndpoint)context.GetEndpoint()!).RoutePattern.RawText);
        var refusal = ClientRoutes.Find(method, pattern) switch
        {
            null => "This route is for people. An API client can only read and submit.",
            { Scope: { } scope } when !client.Roles.Contains(scope) => $"This call needs a token with the scope {scope}.",
            _ => null,
        };
        if (refusal is not null)
        {
            context.Response.Headers.WWWAuthenticate = $"{Scheme} error=\"insufficient_scope\"";
            throw await gate.DenyAsync($"{method} {pattern}", new Target(Kinds.Client, client.Name), refusal, ct);
        }
    }

    private async Task AdmitPersonAsync(HttpContext context, string token, CancellationToken ct)
    {
        if (!await personal.AdmitAsync(token, ct))
        {
            throw await RefuseAsync(context, "Run uar login, or make a new one on your profile.", ct);
        }

        context.User = new ClaimsPrincipal(new ClaimsIdentity([new Claim(ClaimTypes.Name, caller.Username!)], Scheme));
        await limits.CountAsync(ByClient, caller.TokenId, ct);
        var (method, pattern) = (context.Request.Method, ((RouteEndpoint)context.GetEndpoint()!).RoutePattern.RawText);
        if (PersonalRoutes.ObjectionTo(method, pattern, mayDecide: !caller.ActsOnlyForSelf) is { } objection)
        {
            throw await gate.DenyAsync($"{method} {pattern}", new Target(Kinds.Account, caller.Username!), objection, ct);
        }
    }

    private async Task<RefusalException> RefuseAsync(HttpContext context, string advice, CancellationToken ct)
    {
        await limits.CountAsync(BadTokensByAddress, caller.Address, ct);
        context.Response.Headers.WWWAuthenticate = $"{Scheme} error=\"invalid_token\"";
        return new RefusalException(RefusalKind.SignInNeeded, $"The token is wrong, expired or revoked. {advice}");
    }

    private async Task<Principal?> HolderOfAsync(string token, CancellationToken ct)
    {
        try
        {
            var row = token.Length == 0 ? null : (await validation.ValidateAccessTokenAsync(token, ct)).GetClaim(TokenRequests.RowClaim);
            return row is null ? null : await tokens.HolderOfAsync(row, ct);
        }
        catch (OpenIddictExceptions.ProtocolException)
        {
            return null;
        }
    }
}
