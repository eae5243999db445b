using Microsoft.Extensions.Http;
using Microsoft.IdentityModel.Tokens;
using OpenIddict.Abstractions;
using OpenIddict.Client;
using OpenIddict.Client.AspNetCore;
using Uar.Server.Security;
using Uar.Server.Settings;

namespace Uar.Server.SingleSignOn;

internal static class SingleSignOnServices
{
    public const string StartPath = "/login/sso";
    public const string CallbackPath = StartPath + "/callback";
    public const string Registration = "uar";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public static void AddSingleSignOn(this IServiceCollection services, ServerSettings settings)
    {
        if (settings.Oidc is not { } oidc)
        {
            return;
        }

        var callback = new Uri(settings.Core.Site.Url + CallbackPath);
        var registration = new OpenIddictClientRegistration
        {
            RegistrationId = Registration,
            Issuer = oidc.Issuer,
            ClientId = oidc.ClientId,
            ClientSecret = oidc.ClientSecret,
            RedirectUri = callback,

            // A provider may advertise these and yet not allow them to this client.
            DisablePushedAuthorizationRequests = true,
        };
        registration.Scopes.UnionWith(oidc.Scopes);
        registration.ClientAuthenticationMethods.Add(OpenIddictConstants.ClientAuthenticationMethods.ClientSecretBasic);
        services.ConfigureAll<HttpClientFactoryOptions>(http => http.HttpMessageHandlerBuilderActions.Add(handlers =>
        {
            if (handlers.Name?.StartsWith("OpenIddict.Client", StringComparison.Ordinal) == true)
            {
                handlers.AdditionalHandlers.Add(new SecretInBody(oidc));
            }
        }));

        services.AddSingleton(oidc).AddScoped<ProviderSignIn>();
        services.AddHttpClient<ProviderCheck>(http => http.Timeout = Patience);
        services.AddOpenIddict().AddClient(client =>
        {
            // The state needs no table: a cookie ties it to one browser, and the provider takes each code once.
            client.AllowAuthorizationCodeFlow().DisableTokenStorage().AddRegistration(registration);

            // Someone is waiting, and a code cannot be sent twice, so nothing is retried.
            client.UseSystemNetHttp()
                .ConfigureHttpClient(http => http.Timeout = Patience)
                .Configure(http => (http.HttpErrorPolicy, http.HttpResiliencePipeline) = (null, null));

            var web = client.UseAspNetCore().EnableRedirectionEndpointPassthrough().EnableErrorPassthrough();
            if (callback is { Scheme: "http", IsLoopback: true })
            {
                web.DisableTransportSecurityRequirement();
            }
        });
        services.Configure<OpenIddictClientAspNetCoreOptions>(web => web.CookieBuilder.SameSite = SameSiteMode.Lax);
        services.AddOptions<OpenIddictClientOptions>()
            .Configure<SiteKey>((client, key) =>
            {
                client.SigningCredentials.Add(new(
                    new SymmetricSecurityKey(key.For("oidc-state-signature")), SecurityAlgorithms.HmacSha256));
                client.EncryptionCredentials.Add(new(
                    new SymmetricSecurityKey(key.For("oidc-state-encryption")),
                    SecurityAlgorithms.Aes256KW,
                    SecurityAlgorithms.Aes256CbcHmacSha512));
            })

            // The real time, because the provider's tokens do not follow the demo's clock.
            .PostConfigure(client => client.TimeProvider = TimeProvider.System);
    }

    /// <summary>OpenIddict compares the callback's address with the registered one, and a proxy may have changed scheme and host.</summary>
    public static void UseSingleSignOn(this WebApplication app, ServerSettings settings)
    {
        if (settings.Oidc is null)
        {
            return;
        }

        var site = new Uri(settings.Core.Site.Url);
        app.Use((context, next) =>
        {
            if (context.Request.Path.StartsWithSegments(StartPath))
            {
                (context.Request.Scheme, context.Request.Host) = (site.Scheme, new HostString(site.Authority));
            }

            return next(context);
        });
    }
}
