using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.RateLimits;

public sealed class RateLimitedException : RefusalException
{
    public RateLimitedException(RateLimit limit, TimeSpan wait)
        : base(RefusalKind.TooMany, $"Too many tries. Please try again in {Describe(wait)}.")
    {
        Limit = limit;
        RetryAfterSeconds = Math.Max(1, (int)Math.Ceiling(wait.TotalSeconds));
        Details = new Dictionary<string, object?> { ["retryAfter"] = RetryAfterSeconds };
    }

    public RateLimit Limit { get; }

    public int RetryAfterSeconds { get; }

    private static string Describe(TimeSpan wait) => wait.TotalMinutes <= 1 ? "a minute" : $"{Math.Ceiling(wait.TotalMinutes)} minutes";
}
