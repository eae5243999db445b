using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using OpenIddict.Client.AspNetCore;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Server.Sessions;
using Uar.Server.Settings;
using static OpenIddict.Abstractions.OpenIddictConstants;

namespace Uar.Server.SingleSignOn;

/// <summary>The two halves of a sign-in at the identity provider.</summary>
public sealed partial class ProviderSignIn(
    ProviderCheck check,
    SignInByClaims signIn,
    OidcSettings oidc,
    ServerSettings settings,
    ILogger<ProviderSignIn> log)
{
    public const string Scheme = OpenIddictClientAspNetCoreDefaults.AuthenticationScheme;

    internal const string Cancelled = "The sign-in was cancelled, or the single sign-on service did not allow it.";
    internal const string NotConfirmed = "We could not confirm this sign-in. It may be too old, or have been started in another browser.";

    /// <param name="destination">Travels inside the encrypted state, as it may hold a link's token.</param>
    public async Task<AuthenticationProperties> BeginAsync(string? destination, CancellationToken ct)
    {
        await signIn.AdmitAsync(ct);
        await check.RunAsync(ct);

        // Some providers take PKCE without saying so in their discovery document, and OpenIddict would then leave it out.
        var properties = new AuthenticationProperties { RedirectUri = destination ?? "/" };
        properties.SetString(OpenIddictClientAspNetCoreConstants.Properties.CodeChallengeMethod, CodeChallengeMethods.Sha256);
        return properties;
    }

    public async Task<IdentityClaims> FinishAsync(AuthenticateResult answer, CancellationToken ct)
    {
        await signIn.AdmitAsync(ct);
        if (answer.Principal is not { } user || user.FindFirstValue(Claims.Subject) is not { Length: > 0 })
        {
            throw await ExplainAsync(answer.Properties, ct);
        }

        var claims = new OidcClaims(user, oidc, settings.Core);
        return claims.Objection is { } objection
            ? throw await signIn.RefuseAsync(RefusalKind.Denied, objection, username: null, ct)
            : claims.Read();
    }

    private Task<RefusalException> ExplainAsync(AuthenticationProperties? failure, CancellationToken ct)
    {
        // Safe to log: these are OpenIddict's own fixed texts, and repeat nothing from the request.
        var error = failure?.GetString(OpenIddictClientAspNetCoreConstants.Properties.Error);
        var description = failure?.GetString(OpenIddictClientAspNetCoreConstants.Properties.ErrorDescription);
        LogFailure(log, error, description);
        var (kind, reason) = error switch
        {
            Errors.AccessDenied => (RefusalKind.Denied, Cancelled),
            Errors.ServerError or Errors.TemporarilyUnavailable =>
                (RefusalKind.Unavailable, $"{ProviderCheck.Service} could not complete the sign-in. Please try again in a few minutes."),
            _ => (RefusalKind.Invalid, NotConfirmed),
        };
        return signIn.RefuseAsync(kind, reason, username: null, ct);
    }

    [LoggerMessage(Level = LogLevel.Warning, Message = "A single sign-on failed: {Error} {Description}")]
    private static partial void LogFailure(ILogger log, string? error, string? description);
}
