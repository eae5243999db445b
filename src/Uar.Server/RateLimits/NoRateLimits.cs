using Uar.Core.Platform.RateLimits;

namespace Uar.Server.RateLimits;

/// <summary>For benchmarks against the demo.</summary>
internal sealed class NoRateLimits : IRateLimits
{
    public Task CountAsync(RateLimit limit, string? key, CancellationToken ct) => Task.CompletedTask;

    public Task ForgetAsync(RateLimit limit, string? key, CancellationToken ct) => Task.CompletedTask;
}
