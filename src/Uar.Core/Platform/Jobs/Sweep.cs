using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Jobs;

/// <summary>Work that falls due with time. Classes that implement it are found at start-up.</summary>
public interface IDueWork
{
    /// <summary>Does a bounded part of what is due.</summary>
    /// <returns>True when more may be due.</returns>
    Task<bool> RunAsync(CancellationToken ct);
}

/// <summary>Does all that is due by the clock. Every node sweeps; revisions make each item happen once.</summary>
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

    public void Dispose() => _oneAtATime.Dispose();
}

internal sealed class SweepService(Sweep sweep, QueueSettings settings, ILogger<SweepService> log) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Real time sets the pace, so that the sweep also notices a clock that was moved.
        using var timer = new PeriodicTimer(settings.PollInterval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await sweep.RunAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                log.LogWarning(error, "The sweep failed, and will run again");
            }
        }
    }
}
