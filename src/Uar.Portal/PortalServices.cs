using Microsoft.Extensions.DependencyInjection;
using Uar.Core;
using Uar.Portal.Importing.Portal;

namespace Uar.Portal;

public static class PortalServices
{
    /// <summary>The UAR Portal's API, and the importers.</summary>
    public static IServiceCollection AddUarPortal(this IServiceCollection services)
    {
        var assembly = typeof(PortalServices).Assembly;
        foreach (var part in assembly.GetTypes().Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(IPortalPart))))
        {
            services.AddScoped(typeof(IPortalPart), part);
        }

        return services.AddFeaturesOf(assembly);
    }
}
