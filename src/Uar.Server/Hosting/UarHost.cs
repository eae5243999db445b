using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.Extensions.DependencyInjection.Extensions;
using StackExchange.Redis;
using Uar.Activities;
using Uar.Connectors;
using Uar.Connectors.Cerbos;
using Uar.Connectors.Http;
using Uar.Connectors.Slack;
using Uar.Core;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;
using Uar.Portal;
using Uar.Server.Api;
using Uar.Server.ApiClients;
using Uar.Server.Demo;
using Uar.Server.Pages;
using Uar.Server.RateLimits;
using Uar.Server.Security;
using Uar.Server.Sessions;
using Uar.Server.Settings;
using Uar.Server.SingleSignOn;
using Uar.Server.SingleSignOn.Saml;
using Uar.Server.Telemetry;
using Uar.Studio.Staff;

namespace Uar.Server.Hosting;

/// <summary>Puts the whole product together. Commands and tests all start here.</summary>
public static class UarHost
{
    /// <summary>Builds the server. Call <see cref="StartUp.PrepareAsync"/> on the result before starting it.</summary>
    /// <param name="replace">Runs last, so what it registers wins.</param>
    public static WebApplication Build(ServerSettings settings, Action<IServiceCollection>? replace = null)
    {
        var app = BuildServices(settings, replace);
        app.UsePipeline(settings);
        app.MapEndpoints(settings);
        return app;
    }

    /// <summary>
    /// For a command that serves nothing. It saves the time that mapping the routes takes, and keeps the log off the console.
    /// </summary>
    public static WebApplication BuildForCommand(ServerSettings settings) =>
        BuildServices(settings with { Logs = settings.Logs with { ConsoleLevel = null } }, replace: null);

    private static WebApplication BuildServices(ServerSettings settings, Action<IServiceCollection>? replace)
    {
        // The empty builder reads no environment: nothing but the checked settings decides where Uar listens or what it shows.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(UarHost).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
            EnvironmentName = Environments.Production,
        });

        // In a build that is not published, a catch-all for assets would turn the 404 of every unknown POST into 405.
        builder.Configuration["DisableStaticAssetNotFoundRuntimeFallback"] = "true";
        builder.WebHost.UseStaticWebAssets().UseUrls([.. settings.Urls]).UseKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = ApiConventions.LargestBody;
            if (settings.Kestrel is not null)
            {
                kestrel.Configure(settings.Kestrel);
            }
        });

        var services = builder.Services;
        services.AddSingleton(settings).AddSingleton(settings.Data).AddSingleton(settings.Sessions);
        services.AddHostedService<NativeHeapTrimmer>();
        services.AddUarLogs(settings.Logs);
        services.AddTelemetry(settings.Telemetry);
        services.AddUarCore(settings.Core).AddUarConnectors().AddUarActivities().AddUarPortal();
        services.AddPorts(settings);
        services.AddRateLimits(settings);
        services.AddKeys(settings);
        services.AddWeb(settings);
        if (settings.Mode == HostMode.Demo)
        {
            services.AddDemo(settings);
        }

        replace?.Invoke(services);
        return builder.Build();
    }

    private static void AddPorts(this IServiceCollection services, ServerSettings settings)
    {
        _ = settings.Ldap is { } ldap ? services.AddLdapDirectory(ldap) : services.AddBuiltInDirectory();
        services.AddTurnstile(settings.Turnstile).AddCerbos(settings.Cerbos);
        services.AddSlack(settings.Slack).AddHttpEndpoints(settings.Endpoints).AddTargets(settings.Targets)
            .AddAuditWebhook(settings.AuditWebhook);
        if (settings.Smtp is { } smtp)
        {
            services.AddSmtp(smtp);
        }
    }

    private static void AddRateLimits(this IServiceCollection services, ServerSettings settings)
    {
        if (settings.RateLimitsOff)
        {
            services.AddSingleton<IRateLimits, NoRateLimits>();
        }
        else if (settings.Redis is { } redis)
        {
            services.AddSingleton<IConnectionMultiplexer>(_ => ConnectionMultiplexer.Connect(redis));
            services.AddSingleton<MemoryRateLimits>().AddSingleton<IRateLimits, RedisRateLimits>();
        }
        else
        {
            services.AddSingleton<IRateLimits, MemoryRateLimits>();
        }
    }

    private static void AddKeys(this IServiceCollection services, ServerSettings settings)
    {
        services.AddSingleton(_ =>
            new SiteKey(settings.EncryptionSecret ?? settings.Data.ReadOrMake(SiteKey.FileName, Secrets.NewToken)));
        services.AddSingleton<ChainWatch>();
        services.AddSingleton(provider => new AuditKeys(() => settings.FormerSecrets.Select(secret => new SiteKey(secret))
            .Prepend(provider.GetRequiredService<SiteKey>()).Select(key => key.For(SiteKey.Audit))));
        services.AddDataProtection().SetApplicationName("uar").PersistKeysToDbContext<UarDb>();
        services.AddOptions<KeyManagementOptions>()
            .Configure<IServiceProvider>((keys, provider) => keys.XmlEncryptor = new KeyRingCipher(provider));
    }

    private static void AddWeb(this IServiceCollection services, ServerSettings settings)
    {
        services.AddRouting().AddHttpContextAccessor().AddScoped<BrowserSession>()
            .AddScoped<SealedCookies>().AddScoped<PasskeyCeremonies>();
        services.AddAuthentication(SessionUser.Scheme)
            .AddScheme<AuthenticationSchemeOptions, SessionAuthentication>(SessionUser.Scheme, null);
        services.AddSingleSignOn(settings);
        services.AddSaml(settings.Saml);
        services.AddApiClients(settings.Core.Site);
        services.AddProbes();
        services.AddUarApi(settings.Core.Site);
        services.AddRazorPages();
        services.AddUarPages();

        // The gate authorizes. With this service, the host would add the framework's middleware, which lists every route once more.
        services.RemoveAll<IAuthorizationHandlerProvider>();
    }

    private static void UsePipeline(this WebApplication app, ServerSettings settings)
    {
        app.UseTrustedProxies(settings.TrustedProxies);
        app.UseMiddleware<RequestLog>();
        app.UseUarSecurityHeaders(withTurnstile: settings.Turnstile is not null);
        if (settings.Mode == HostMode.Demo)
        {
            app.UseOwnHostNamesOnly(new Uri(settings.Core.Site.Url));
        }

        app.UseSingleSignOn(settings);
        app.UseSecureCookies();
        app.UseUarPages();
        app.UseWhen(context => context.Request.IsApi(), api => api.UseMiddleware<ApiProblems>());
        app.UseRouting();
        app.UseAuthentication();
        app.UseWhen(context => context.Request.IsApi(), api => api.UseMiddleware<ApiGuard>());
    }

    private static void MapEndpoints(this WebApplication app, ServerSettings settings)
    {
        app.MapStaticAssets().ShortCircuit();
        app.MapProbes();
        app.MapSaml(settings.Saml);
        app.MapPortalPaths();
        app.MapRazorPages().WithStaticAssets();
        var api = app.MapUarApi();
        if (settings.Mode == HostMode.Demo)
        {
            api.MapDemo();
        }
    }
}
