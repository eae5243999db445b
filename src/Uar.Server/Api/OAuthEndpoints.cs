using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Authentication;
using OpenIddict.Server.AspNetCore;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;

namespace Uar.Server.Api;

/// <summary>Routes like any other, with the API's limits and log line. OpenIddict reads the call and writes the answer.</summary>
public sealed class OAuthEndpoints : IEndpoints
{
    public const string TokenPath = ApiConventions.Prefix + "/oauth/token";
    public const string RevocationPath = ApiConventions.Prefix + "/oauth/revoke";

    public void Map(RouteGroupBuilder api)
    {
        const string Credentials = "The client's id and secret go in Basic authentication, or in the fields client_id and client_secret.";
        var routes = api.MapGroup("/oauth").WithTags("API clients").AllowStrangers();
        routes.MapPost("/token", HandOverAsync).Produces<TokenAnswer>().WithSummary("Fetch an access token")
            .WithDescription(
                $"Post a form with grant_type=client_credentials, and scope to get fewer than the client's own. {Credentials}");
        routes.MapPost("/revoke", HandOverAsync).WithSummary("Revoke an access token")
            .WithDescription($"Post a form with token. One that is already dead gets 200 too. {Credentials}");
    }

    private static async Task HandOverAsync(HttpContext context, IAuthenticationHandlerProvider handlers)
    {
        var server = await handlers.GetHandlerAsync(context, OpenIddictServerAspNetCoreDefaults.AuthenticationScheme);
        try
        {
            if (!await ((IAuthenticationRequestHandler)server!).HandleRequestAsync())
            {
                throw RefusalException.NotFound("route");
            }
        }
        catch (InvalidDataException unreadable)
        {
            throw new RefusalException(RefusalKind.Invalid, $"The form cannot be read. {unreadable.Message}");
        }
    }

    private sealed record TokenAnswer(
        [property: JsonPropertyName("access_token")] string AccessToken,
        [property: JsonPropertyName("token_type")] string TokenType,
        [property: JsonPropertyName("expires_in")] int ExpiresIn);
}
