using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Migrations.Upgrades;
using Uar.Core.People.Accounts;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Mail;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core;

public static class CoreServices
{
    /// <summary>The host adds the ports: a directory, a mail transport, a human check, rate limits and the audit keys.</summary>
    public static IServiceCollection AddUarCore(this IServiceCollection services, CoreSettings settings)
    {
        services.AddSingleton(settings.Site).AddSingleton(settings.Database).AddSingleton(settings.Roles).AddSingleton(settings.DailyCheck);
        services.AddSingleton<RestoreWatch>().AddSingleton(settings.LabGroups).AddSingleton(settings.Queues)
            .AddSingleton(settings.Reconciliation).AddSingleton(settings.Cron);
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton<IPolicy, BuiltInPolicy>();
        services.AddSingleton<Principals>().AddSingleton<IPrincipals>(provider => provider.GetRequiredService<Principals>());
        services.AddSingleton<IHolders, Holders>().AddSingleton<AudienceMembers>().AddSingleton<Locks>().AddSingleton<PosixIds>();
        services.AddScoped<IAccountUse, AccountUse>().AddScoped<IUsernameClaims, BatchUsernames>();
        services.AddScoped<IConnector, DirectoryConnector>().AddScoped<IConnector, VpnConnector>();
        services.AddSingleton<ActivityCatalog>().AddSingleton<ProcessCache>().AddSingleton<MailTemplates>().AddSingleton<Sweep>();
        services.AddSingleton<ComposedAhead>().AddSingleton<ResourceCache>();
        services.AddMetrics().AddSingleton<DecisionTimes>();
        services.AddDatabase(settings.Database, settings.Queues, [TargetKeys.Directory, TargetKeys.Vpn, .. settings.Targets]);
        services.AddHostedService<SweepService>();
        services.AddSingleton<RetryPoller>().AddHostedService(provider => provider.GetRequiredService<RetryPoller>());
        services.AddSingleton<AuditCloudEvents>().AddHostedService<SealService>();
        return services.AddFeaturesOf(typeof(CoreServices).Assembly);
    }

    /// <summary>
    /// Registers an assembly's scoped classes, job handlers, subscribers, due work, batch steps, API routes and activities.
    /// </summary>
    public static IServiceCollection AddFeaturesOf(this IServiceCollection services, Assembly assembly)
    {
        foreach (var type in assembly.GetTypes().Where(type => type is { IsClass: true, IsAbstract: false }))
        {
            if (type.IsDefined(typeof(ScopedAttribute)))
            {
                services.AddScoped(type);
            }
            else if (type.IsAssignableTo(typeof(IJobHandler)) && type.BaseType is { GenericTypeArguments: [var job] })
            {
                services.AddKeyedScoped(typeof(IJobHandler), JobNameAttribute.Of(job), type);
            }
            else if (Array.Find([typeof(IDueWork), typeof(IRowSteps), typeof(BatchSteps)], type.IsAssignableTo) is { } role)
            {
                services.AddScoped(role, type);
            }
            else if (type.IsAssignableTo(typeof(IEndpoints)))
            {
                services.AddSingleton(typeof(IEndpoints), type);
            }
            else if (type.IsAssignableTo(typeof(IActivity)))
            {
                services.AddScoped(type).AddSingleton(new ActivityType(type));
            }

            foreach (var handled in type.GetInterfaces().Where(each => each.Name == typeof(ISubscriber<>).Name))
            {
                services.AddScoped(handled, type);
            }
        }

        return services;
    }

    /// <summary>Call between building the host and starting it: migrates, and adds what the product ships with.</summary>
    public static async Task PrepareUarAsync(this IServiceProvider services, CancellationToken ct, bool toServe = true)
    {
        await Migrators.UpgradeAsync(services.GetRequiredService<DatabaseSettings>(), ct);
        await using var scope = services.CreateAsyncScope();
        await services.GetRequiredService<SiteSettings>().Stored.RefreshAsync(scope.ServiceProvider.GetRequiredService<UarDb>(), ct);
        await scope.ServiceProvider.GetRequiredService<FinishUpgrade>().RunAsync(ct);
        await scope.ServiceProvider.GetRequiredService<ShippedResources>().EnsureAsync(followSettings: toServe, ct);
        await scope.ServiceProvider.GetRequiredService<PublishFolder>().RunAsync(ct);
    }
}
