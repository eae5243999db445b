using Microsoft.Extensions.DependencyInjection;

namespace Uar.Connectors.Slack;

public static class CheckSlack
{
    /// <summary>Tries the token or the webhook, posts nothing, and says what it found.</summary>
    public static Task<string> RunAsync(IServiceProvider services, CancellationToken ct) =>
        services.GetRequiredService<SlackSettings>().IsOn
            ? services.GetRequiredService<SlackApi>().CheckAsync(ct) : Task.FromResult("Not used.");
}
