using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.Cerbos;

public static class CerbosServices
{
    /// <summary>Without settings the built-in table goes on answering.</summary>
    public static IServiceCollection AddCerbos(this IServiceCollection services, CerbosSettings? settings) =>
        settings is null ? services : services.AddSingleton(settings).AddSingleton<CerbosClient>().AddSingleton<IPolicy, CerbosPolicy>();
}
