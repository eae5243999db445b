using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Jobs;

/// <summary>Work that falls due with time. Classes that implement it are found at start-up.</summary>
public interface IDueWork
{
    /// <summary>Does a bounded part of what is due.</summary>
    /// <returns>True when more may be due.</returns>
    Task<bool> RunAsync(CancellationToken ct);

    /// <summary>When the next item is due, for work that must not wait for the next regular sweep.</summary>
    Task<DateTimeOffset?> NextDueAsync(CancellationToken ct) => Task.FromResult<DateTimeOffset?>(null);
}

/// <summary>Runs all due work. Every node does so; optimistic concurrency makes each item happen only once.</summary>
public sealed class Sweep(IServiceScopeFactory scopes) : IDisposable
{
    private readonly SemaphoreSlim _oneAtATime = new(1);

    public async Task RunAsync(CancellationToken ct)
    {
        await _oneAtATime.WaitAsync(ct);
        try
        {
            for (var more = true; more;)
            {
                more = false;
                await using var scope = scopes.CreateAsyncScope();
                scope.ServiceProvider.GetRequiredService<UnitOfWork>().IsBulk = true;
                foreach (var work in scope.ServiceProvider.GetServices<IDueWork>())
                {
                    more |= await work.RunAsync(ct);
                }
            }
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    public async Task<DateTimeOffset?> NextDueAsync(CancellationToken ct)
    {
        await using var scope = scopes.CreateAsyncScope();
        var times = new List<DateTimeOffset?>();
        foreach (var work in scope.ServiceProvider.GetServices<IDueWork>())
        {
            times.Add(await work.NextDueAsync(ct));
        }

        return times.Min();
    }

    public void Dispose() => _oneAtATime.Dispose();
}

internal sealed class SweepService(Sweep sweep, QueueSettings settings, TimeProvider clock, ILogger<SweepService> log) : BackgroundService
{
    // Extra delay before an early sweep, so that it also catches items that fall due at nearly the same time.
    private static readonly TimeSpan Leeway = TimeSpan.FromMilliseconds(50);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // The timer uses real time, not the injected clock, so the sweep also runs after that clock has jumped.
        using var timer = new PeriodicTimer(settings.PollInterval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await sweep.RunAsync(stoppingToken);
                var untilDue = await sweep.NextDueAsync(stoppingToken) - clock.GetUtcNow();
                timer.Period = untilDue + Leeway < settings.PollInterval
                    ? (untilDue > TimeSpan.Zero ? untilDue.Value : TimeSpan.Zero) + Leeway
                    : settings.PollInterval;
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                timer.Period = settings.PollInterval;
                log.LogWarning(error, "The sweep failed, and will run again");
            }
        }
    }
}
