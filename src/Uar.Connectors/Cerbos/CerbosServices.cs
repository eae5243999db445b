using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.Cerbos;

public static class CerbosServices
{
    /// <summary>Without Cerbos settings, the built-in role table stays in use.</summary>
    public static IServiceCollection AddCerbos(this IServiceCollection services, CerbosSettings? settings) =>
        settings is null ? services : services.AddSingleton(settings).AddSingleton<CerbosClient>().AddSingleton<IPolicy, CerbosPolicy>();
}
