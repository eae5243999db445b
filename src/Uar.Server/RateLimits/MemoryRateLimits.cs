using Microsoft.Extensions.Caching.Memory;
using Uar.Core.Platform.RateLimits;

namespace Uar.Server.RateLimits;

/// <summary>Counts for this process alone.</summary>
internal sealed class MemoryRateLimits(TimeProvider clock) : IRateLimits, IDisposable
{
    private const int MostCounters = 200_000;

    private readonly MemoryCache _windows = new(new MemoryCacheOptions { SizeLimit = MostCounters });
    private readonly Lock _counting = new();

    public Task CountAsync(RateLimit limit, string? key, CancellationToken ct)
    {
        var (counter, now) = (CounterName.Of(limit, key), clock.GetUtcNow());
        lock (_counting)
        {
            if (_windows.Get<Window>(counter) is not { } window || window.EndsAt <= now)
            {
                var entry = new MemoryCacheEntryOptions { Size = 1, AbsoluteExpirationRelativeToNow = limit.Window };
                window = _windows.Set(counter, new Window(now + limit.Window), entry);
            }

            return ++window.Calls <= limit.Permits ? Task.CompletedTask : throw new RateLimitedException(limit, window.EndsAt - now);
        }
    }

    public Task ForgetAsync(RateLimit limit, string? key, CancellationToken ct)
    {
        _windows.Remove(CounterName.Of(limit, key));
        return Task.CompletedTask;
    }

    public void Dispose() => _windows.Dispose();

    // ASP.NET Core's limiter cannot say when its window ends, and takes several times the memory.
    private sealed class Window(DateTimeOffset endsAt)
    {
        public DateTimeOffset EndsAt => endsAt;

        public long Calls { get; set; }
    }
}
