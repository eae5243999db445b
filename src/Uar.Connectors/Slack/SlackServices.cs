using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Processes.Tasks;

namespace Uar.Connectors.Slack;

public static class SlackServices
{
    private const int LargestAnswer = 1024 * 1024;

    public static IServiceCollection AddSlack(this IServiceCollection services, SlackSettings settings)
    {
        // The factory's loggers would write the webhook's URL. The queue does the retrying.
        services.AddHttpClient<SlackApi>(
            http => (http.Timeout, http.MaxResponseContentBufferSize) = (TimeSpan.FromSeconds(10), LargestAnswer))
            .ConfigurePrimaryHttpMessageHandler(() => new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false })
            .RemoveAllLoggers();
        if (settings.Bot is not null)
        {
            services.AddScoped<ITaskWatcher, SlackTaskWatcher>();
        }

        return services.AddSingleton(settings).AddSingleton<SlackPause>().AddSingleton<SlackWorkspace>();
    }
}
