using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Jobs;

/// <summary>Does something at every poll interval for as long as the node runs, also after it has failed.</summary>
/// <param name="title">What it does, as it reads at the start of a sentence.</param>
internal abstract class Poller(string title, QueueSettings settings, ILogger log) : BackgroundService
{
    /// <returns>When to poll again, if that may be sooner than usual.</returns>
    protected abstract Task<TimeSpan?> PollAsync(CancellationToken ct);

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // The timer uses real time, not the injected clock, so it also ticks after that clock has jumped.
        using var timer = new PeriodicTimer(settings.PollInterval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            TimeSpan? next = null;
            try
            {
                next = await PollAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                log.LogWarning(error, "{Work} failed, and will run again", title);
            }

            timer.Period = next < settings.PollInterval ? next.Value : settings.PollInterval;
        }
    }
}
