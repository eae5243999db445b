using Microsoft.Extensions.DependencyInjection;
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

    /// <summary>Names the rows that make it due by that time. Work that names none runs once a minute.</summary>
    void Watch(DueRows rows, DateTimeOffset by)
    {
    }

    /// <summary>When the next item is due, for work that must not wait for the next regular sweep.</summary>
    Task<DateTimeOffset?> NextDueAsync(CancellationToken ct) => Task.FromResult<DateTimeOffset?>(null);
}

/// <summary>Runs due work. Every node does so; optimistic concurrency makes each item happen only once.</summary>
public sealed class Sweep(IServiceScopeFactory scopes, QueueSettings settings, TimeProvider clock) : IDisposable
{
    private static readonly TimeSpan BetweenWholeSweeps = TimeSpan.FromMinutes(1);

    private readonly SemaphoreSlim _oneAtATime = new(1);
    private DateTimeOffset _lastWhole;

    /// <summary>Runs every kind of work until nothing is due.</summary>
    public Task RunAsync(CancellationToken ct) => RunAsync(whole: true, ct);

    public void Dispose() => _oneAtATime.Dispose();

    /// <summary>Runs the work that one query finds due, and once a minute all work.</summary>
    /// <returns>When more falls due, if that may be before the next regular sweep.</returns>
    internal Task<DateTimeOffset?> RunDueAsync(CancellationToken ct) =>
        RunAsync(whole: (clock.GetUtcNow() - _lastWhole).Duration() >= BetweenWholeSweeps, ct);

    private async Task<DateTimeOffset?> RunAsync(bool whole, CancellationToken ct)
    {
        await _oneAtATime.WaitAsync(ct);
        try
        {
            var began = clock.GetUtcNow();
            while (true)
            {
                await using var scope = scopes.CreateAsyncScope();
                scope.ServiceProvider.GetRequiredService<UnitOfWork>().IsBulk = true;
                List<IDueWork> all = [.. scope.ServiceProvider.GetServices<IDueWork>()];
                var (due, more) = (whole ? all : await DueRows.FindAsync(all, clock.GetUtcNow() + settings.PollInterval, ct), false);
                foreach (var work in due)
                {
                    more |= await work.RunAsync(ct);
                }

                if (!more)
                {
                    _lastWhole = whole ? began : _lastWhole;
                    return await NextDueAsync(due, ct);
                }

                // A long backlog must not hold up the work that runs once a minute.
                whole |= clock.GetUtcNow() - began >= BetweenWholeSweeps;
            }
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    private static async Task<DateTimeOffset?> NextDueAsync(List<IDueWork> due, CancellationToken ct)
    {
        var times = new List<DateTimeOffset?>();
        foreach (var work in due)
        {
            times.Add(await work.NextDueAsync(ct));
        }

        return times.Min();
    }
}

internal sealed class SweepService(Sweep sweep, QueueSettings settings, TimeProvider clock, ILogger<SweepService> log)
    : Poller("The sweep", settings, log)
{
    // Extra delay before an early sweep, so that it also catches items that fall due at nearly the same time.
    private static readonly TimeSpan Leeway = TimeSpan.FromMilliseconds(50);

    protected override async Task<TimeSpan?> PollAsync(CancellationToken ct)
    {
        var untilDue = await sweep.RunDueAsync(ct) - clock.GetUtcNow();
        return (untilDue < TimeSpan.Zero ? TimeSpan.Zero : untilDue) + Leeway;
    }
}
