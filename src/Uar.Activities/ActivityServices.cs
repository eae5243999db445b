using Microsoft.Extensions.DependencyInjection;
using Uar.Activities.ActiveDirectory;
using Uar.Activities.Mail;
using Uar.Activities.Turnstile;
using Uar.Core;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Mail;
using Uar.Core.Requests;

namespace Uar.Activities;

public static class ActivityServices
{
    public static IServiceCollection AddUarActivities(this IServiceCollection services) =>
        services.AddFeaturesOf(typeof(ActivityServices).Assembly);

    public static IServiceCollection AddActiveDirectory(this IServiceCollection services, LdapSettings settings) =>
        services.AddSingleton<IDirectory>(_ => new LdapDirectory(settings));

    public static IServiceCollection AddBuiltInDirectory(this IServiceCollection services) =>
        services.AddSingleton<BuiltInDirectory>().AddSingleton<IDirectory>(provider => provider.GetRequiredService<BuiltInDirectory>());

    public static IServiceCollection AddSmtp(this IServiceCollection services, SmtpSettings settings) =>
        services.AddSingleton<IMailTransport>(_ => new SmtpTransport(settings));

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
}
