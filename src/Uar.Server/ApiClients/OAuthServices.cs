using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Options;
using Microsoft.IdentityModel.Tokens;
using OpenIddict.Abstractions;
using OpenIddict.Server;
using OpenIddict.Server.AspNetCore;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Server.Api;
using Uar.Server.Security;
using static OpenIddict.Server.OpenIddictServerEvents;

namespace Uar.Server.ApiClients;

/// <summary>
/// OpenIddict speaks the protocol and seals the tokens. Clients and tokens are our own rows, which it calls degraded mode.
/// </summary>
internal static class OAuthServices
{
    public static void AddApiClients(this IServiceCollection services, SiteSettings site)
    {
        services.AddScoped<BearerCalls>().AddSingleton<IAuthenticationSchemeProvider, SchemesWithoutServer>();
        services.AddOpenIddict().AddServer(server => Configure(server, site)).AddValidation(validation => validation.UseLocalServer());

        // Both keys are derived, so every node has the same ones after every start, and none is generated or stored.
        services.AddOptions<OpenIddictServerOptions>().Configure<SiteKey>((server, key) =>
        {
            var signing = ECDsa.Create(new ECParameters { Curve = ECCurve.NamedCurves.nistP256, D = key.For("api-token-signature") });
            server.SigningCredentials.Add(new(new ECDsaSecurityKey(signing), SecurityAlgorithms.EcdsaSha256));
            server.EncryptionCredentials.Add(new(
                new SymmetricSecurityKey(key.For("api-token-encryption")),
                SecurityAlgorithms.Aes256KW, SecurityAlgorithms.Aes256CbcHmacSha512));
            server.ClientAuthenticationMethods.Remove(OpenIddictConstants.ClientAuthenticationMethods.PrivateKeyJwt);
        });
    }

    private static void Configure(OpenIddictServerBuilder server, SiteSettings site)
    {
        server.EnableDegradedMode().AllowClientCredentialsFlow()
            .RegisterScopes([.. Scopes.All]).SetAccessTokenLifetime(ClientToken.Lifetime);
        server.SetIssuer(site.Url).SetTokenEndpointUris(OAuthEndpoints.TokenPath).SetRevocationEndpointUris(OAuthEndpoints.RevocationPath);

        // As with passwords at sign-in, TLS may end at a proxy.
        server.UseAspNetCore().DisableTransportSecurityRequirement();

        var beforeTheTokenIsRead = OpenIddictServerHandlers.Revocation.ValidateAuthentication.Descriptor.Order - 1;
        server.AddEventHandler<ValidateTokenRequestContext>(handler => handler.UseScopedHandler<TokenRequests>());
        server.AddEventHandler<HandleTokenRequestContext>(handler => handler.UseScopedHandler<TokenRequests>());
        server.AddEventHandler<ValidateRevocationRequestContext>(
            handler => handler.UseScopedHandler<TokenRequests>().SetOrder(beforeTheTokenIsRead));
        server.AddEventHandler<HandleRevocationRequestContext>(handler => handler.UseScopedHandler<TokenRequests>());
    }

    /// <summary>
    /// OpenIddict would look at every request to the site. <see cref="OAuthEndpoints"/> hands it the two that are its own.
    /// </summary>
    private sealed class SchemesWithoutServer(IOptions<AuthenticationOptions> options) : AuthenticationSchemeProvider(options)
    {
        public override async Task<IEnumerable<AuthenticationScheme>> GetRequestHandlerSchemesAsync() =>
            (await base.GetRequestHandlerSchemesAsync())
                .Where(scheme => scheme.Name != OpenIddictServerAspNetCoreDefaults.AuthenticationScheme);
    }
}
