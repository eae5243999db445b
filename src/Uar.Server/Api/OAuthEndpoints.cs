using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Authentication;
using OpenIddict.Server.AspNetCore;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Server.Pages;

namespace Uar.Server.Api;

/// <summary>
/// The OAuth endpoints, mapped as ordinary routes so that they get the API's limits and log line. OpenIddict handles the protocol.
/// </summary>
public sealed class OAuthEndpoints : IEndpoints
{
    public const string TokenPath = ApiConventions.Prefix + "/oauth/token";
    public const string RevocationPath = ApiConventions.Prefix + "/oauth/revoke";

    public const string DeviceGrant = "urn:ietf:params:oauth:grant-type:device_code";

    public void Map(RouteGroupBuilder api)
    {
        const string Credentials = "The client's id and secret go in Basic authentication, or in the fields client_id and client_secret.";
        var routes = api.MapGroup("/oauth").WithTags("API clients").AllowStrangers();
        routes.MapPost("/token", HandOverAsync).Produces<TokenAnswer>().WithSummary("Fetch an access token")
            .WithDescription(
                $"Post a form with grant_type=client_credentials, and scope to get fewer than the client's own. {Credentials}");
        routes.MapPost("/device", BeginDeviceAsync).WithSummary("Begin a person's sign-in from a terminal")
            .WithDescription($"As in RFC 8628. Then post device_code and grant_type={DeviceGrant} to /oauth/token.");
        routes.MapPost("/revoke", HandOverAsync).WithSummary("Revoke an access token")
            .WithDescription($"Post a form with token. One that is already dead gets 200 too. {Credentials}");
    }

    private static async Task<DeviceAnswer> BeginDeviceAsync(SignInDevice signIn, SiteSettings site, CancellationToken ct)
    {
        var ((deviceCode, userCode), page) = (await signIn.BeginAsync(ct), site.Url + DeviceModel.Address);
        return new DeviceAnswer(
            deviceCode, userCode, page, $"{page}?code={userCode}", (int)SignInDevice.Patience.TotalSeconds, Interval: 1);
    }

    /// <summary>Answers a device-code poll with a personal token. OpenIddict issues only clients' tokens.</summary>
    private static async Task CollectAsync(HttpContext context, string? deviceCode)
    {
        var (token, error) = await context.RequestServices.GetRequiredService<SignInDevice>()
            .CollectAsync(deviceCode, context.RequestAborted);
        var answer = token is null
            ? Results.BadRequest(new { error })
            : Results.Ok(new TokenAnswer(token.Token, "Bearer", (int)SignInDevice.TokenLifetime.TotalSeconds));
        await answer.ExecuteAsync(context);
    }

    private static async Task HandOverAsync(HttpContext context, IAuthenticationHandlerProvider handlers)
    {
        var server = await handlers.GetHandlerAsync(context, OpenIddictServerAspNetCoreDefaults.AuthenticationScheme);
        try
        {
            if (context.Request is { HasFormContentType: true, Path.Value: TokenPath }
                && await context.Request.ReadFormAsync(context.RequestAborted) is var form && form["grant_type"] == DeviceGrant)
            {
                await CollectAsync(context, form["device_code"]);
            }
            else if (!await ((IAuthenticationRequestHandler)server!).HandleRequestAsync())
            {
                throw RefusalException.NotFound("route");
            }
        }
        catch (InvalidDataException unreadable)
        {
            throw new RefusalException(RefusalKind.Invalid, $"The form cannot be read. {unreadable.Message}");
        }
    }

    private sealed record DeviceAnswer(
        [property: JsonPropertyName("device_code")] string DeviceCode,
        [property: JsonPropertyName("user_code")] string UserCode,
        [property: JsonPropertyName("verification_uri")] string Page,
        [property: JsonPropertyName("verification_uri_complete")] string PageWithCode,
        [property: JsonPropertyName("expires_in")] int ExpiresIn,
        int Interval);

    private sealed record TokenAnswer(
        [property: JsonPropertyName("access_token")] string AccessToken,
        [property: JsonPropertyName("token_type")] string TokenType,
        [property: JsonPropertyName("expires_in")] int ExpiresIn);
}
