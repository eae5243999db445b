using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Provisioning.Targets;

namespace Uar.Connectors.Http;

public static class EndpointServices
{
    public static IServiceCollection AddHttpEndpoints(this IServiceCollection services, IReadOnlyList<EndpointSettings> endpoints)
    {
        services.AddHttpClient();
        foreach (var endpoint in endpoints)
        {
            // The factory's loggers would write the URL, which may be a secret. The queue does the retrying.
            services.AddSingleton(endpoint).AddHttpClient(endpoint.Setting, http => http.Timeout = EndpointClient.Patience)
                .ConfigurePrimaryHttpMessageHandler(() => HandlerFor(endpoint))
                .RemoveAllLoggers();
        }

        foreach (var endpoint in endpoints.Where(endpoint => !endpoint.IsNotice))
        {
            services.AddScoped<IConnector>(provider => ActivatorUtilities.CreateInstance<EndpointConnector>(provider, endpoint));
        }

        var names = endpoints.ToLookup(endpoint => endpoint.IsNotice, endpoint => endpoint.Name);
        return services.AddSingleton(new EndpointNames(names[false].ToHashSet(), names[true].ToHashSet()));
    }

    /// <summary>The factory makes a new one every few minutes, so a renewed certificate needs no restart.</summary>
    private static SocketsHttpHandler HandlerFor(EndpointSettings endpoint) => new()
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = !endpoint.Url.IsLoopback,
        SslOptions = endpoint.TlsOptions(),
    };
}
