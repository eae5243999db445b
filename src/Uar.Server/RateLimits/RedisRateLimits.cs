using RedisRateLimiting;
using StackExchange.Redis;
using Uar.Core.Platform.RateLimits;

namespace Uar.Server.RateLimits;

/// <summary>Counts for all nodes together. While Redis is down each counts for itself, so nobody is locked out or unlimited.</summary>
internal sealed class RedisRateLimits(IConnectionMultiplexer redis, MemoryRateLimits fallback, ILogger<RedisRateLimits> log) : IRateLimits
{
    private int _down;

    public async Task CountAsync(RateLimit limit, string? key, CancellationToken ct)
    {
        var options = new RedisFixedWindowRateLimiterOptions
        {
            PermitLimit = limit.Permits,
            Window = limit.Window,
            ConnectionMultiplexerFactory = () => redis,
        };
        var counted = await TryAsync(async () =>
        {
            await using var limiter = new RedisFixedWindowRateLimiter<string>(CounterName.Of(limit, key), options);
            using var lease = await limiter.AcquireAsync(1, CancellationToken.None);
            if (!lease.IsAcquired)
            {
                var told = lease.TryGetMetadata(RateLimitMetadataName.RetryAfter, out var seconds);
                throw new RateLimitedException(limit, told ? TimeSpan.FromSeconds(seconds) : limit.Window);
            }
        });
        if (!counted)
        {
            await fallback.CountAsync(limit, key, ct);
        }
    }

    public async Task ForgetAsync(RateLimit limit, string? key, CancellationToken ct)
    {
        await fallback.ForgetAsync(limit, key, ct);

        // RedisRateLimiting has no reset, but deleting its expiry key makes it open a new window.
        await TryAsync(() => redis.GetDatabase().KeyDeleteAsync($"rl:fw:{{{CounterName.Of(limit, key)}}}:exp"));
    }

    private async Task<bool> TryAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (Exception error) when (error is not RateLimitedException)
        {
            // A connection that breaks during a write throws what its pipe throws, and not only the library's own exceptions.
            if (Interlocked.Exchange(ref _down, 1) == 0)
            {
                log.LogWarning("Redis is not answering, so this node counts rate limits by itself: {Cause}", error.Message);
            }

            return false;
        }

        if (Interlocked.Exchange(ref _down, 0) == 1)
        {
            log.LogInformation("Redis is answering again");
        }

        return true;
    }
}
