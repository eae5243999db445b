using System.Threading.RateLimiting;
using Microsoft.Extensions.Caching.Memory;
using Uar.Core.RateLimits;

namespace Uar.Server.RateLimits;

/// <summary>Counts for this process alone.</summary>
internal sealed class MemoryRateLimits(TimeProvider clock) : IRateLimits, IDisposable
{
    private const int MostCounters = 200_000;

    private readonly MemoryCache _windows = new(new MemoryCacheOptions { SizeLimit = MostCounters });
    private readonly Lock _opening = new();

    public Task CountAsync(RateLimit limit, string? key, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var window = WindowOf(limit, CounterName.Of(limit, key), now);
        using var lease = window.Limiter.AttemptAcquire();
        return lease.IsAcquired ? Task.CompletedTask : throw new RateLimitedException(limit, window.EndsAt - now);
    }

    public Task ForgetAsync(RateLimit limit, string? key, CancellationToken ct)
    {
        _windows.Remove(CounterName.Of(limit, key));
        return Task.CompletedTask;
    }

    public void Dispose() => _windows.Dispose();

    // A limiter that refills itself keeps a timer, and cannot say when its window ends. So each window gets a new limiter.
    private Window WindowOf(RateLimit limit, string counter, DateTimeOffset now)
    {
        lock (_opening)
        {
            if (_windows.Get<Window>(counter) is { } open && open.EndsAt > now)
            {
                return open;
            }

            var limiter = new FixedWindowRateLimiter(
                new() { PermitLimit = limit.Permits, Window = limit.Window, AutoReplenishment = false });
            var entry = new MemoryCacheEntryOptions { Size = 1, AbsoluteExpirationRelativeToNow = limit.Window };
            return _windows.Set(counter, new Window(limiter, now + limit.Window), entry);
        }
    }

    private sealed record Window(RateLimiter Limiter, DateTimeOffset EndsAt);
}
