using Microsoft.Extensions.DependencyInjection;
using Uar.Connectors.ActiveDirectory;
using Uar.Connectors.Ldap;
using Uar.Connectors.OpenLdap;
using Uar.Connectors.Smtp;
using Uar.Connectors.Turnstile;
using Uar.Core;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Connectors;

public static class ConnectorServices
{
    /// <summary>The connectors' jobs and due work. The host then adds each outside system that its settings name.</summary>
    public static IServiceCollection AddUarConnectors(this IServiceCollection services) =>
        services.AddFeaturesOf(typeof(ConnectorServices).Assembly);

    public static IServiceCollection AddLdapDirectory(this IServiceCollection services, LdapSettings settings) =>
        settings.Kind == LdapKind.OpenLdap
        ? services.AddSingleton(provider => new OpenLdapDirectory(settings, provider.GetService<PosixIds>()))
            .AddDirectory<OpenLdapDirectory>()
        : services.AddSingleton(provider => new LdapDirectory(settings, provider.GetService<PosixIds>())).AddDirectory<LdapDirectory>();

    public static IServiceCollection AddTargets(this IServiceCollection services, IEnumerable<NamedTarget> targets)
    {
        foreach (var target in targets)
        {
            // Registered through a factory so that the container disposes its client at shutdown.
            services.AddSingleton(_ => target).AddScoped<IConnector>(provider => new ClientConnector(target, provider));
        }

        return services;
    }

    public static IServiceCollection AddBuiltInDirectory(this IServiceCollection services) =>
        services.AddSingleton<BuiltInDirectory>().AddDirectory<BuiltInDirectory>();

    public static IServiceCollection AddSmtp(this IServiceCollection services, SmtpSettings settings) =>
        services.AddSingleton<IMailTransport>(provider => new SmtpTransport(settings, provider.GetService<IRateLimits>()));

    /// <summary>Without settings there is no widget, and every caller passes.</summary>
    public static IServiceCollection AddTurnstile(this IServiceCollection services, TurnstileSettings? settings)
    {
        if (settings is null)
        {
            return services.AddSingleton<IHumanCheck, NoHumanCheck>();
        }

        services.AddSingleton(settings);
        services.AddHttpClient<IHumanCheck, TurnstileCheck>().AddResilienceHandler("turnstile", TurnstileCheck.Retry);
        return services;
    }

    private static IServiceCollection AddDirectory<T>(this IServiceCollection services)
        where T : class, IDirectory, IDirectoryChanges
    {
        services.AddSingleton<IDirectory>(provider => provider.GetRequiredService<T>());
        return services.AddSingleton<IDirectoryChanges>(provider => provider.GetRequiredService<T>());
    }
}
