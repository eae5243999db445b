namespace Uar.Core.Platform.RateLimits;

/// <summary>At most <paramref name="Permits"/> calls for one key in a fixed window. Each limit has its own counters.</summary>
public sealed record RateLimit(string Name, int Permits, TimeSpan Window)
{
    public static readonly RateLimit SubmitByClient = new("submit-client", 200, TimeSpan.FromHours(1));
    public static readonly RateLimit SubmitByAddress = new("submit-address", 30, TimeSpan.FromHours(1));
    public static readonly RateLimit RepeatByAddress = new("repeat-address", 3, TimeSpan.FromHours(1));
    public static readonly RateLimit SubmitByAccount = new("submit-account", 200, TimeSpan.FromHours(1));
    public static readonly RateLimit SubmitByApiClient = new("submit-api-client", 1000, TimeSpan.FromHours(1));
    public static readonly RateLimit ProfileLinkByAccount = new("profile-link-account", 10, TimeSpan.FromHours(1));
    public static readonly RateLimit LinkByClient = new("link-client", 600, TimeSpan.FromHours(1));
    public static readonly RateLimit ResetByClient = new("reset-client", 100, TimeSpan.FromHours(1));
    public static readonly RateLimit ResetByAddress = new("reset-address", 5, TimeSpan.FromHours(1));
}

public interface IRateLimits
{
    /// <summary>Counts one call, and throws a refusal of the kind TooMany past the limit.</summary>
    Task CountAsync(RateLimit limit, string? key, CancellationToken ct);

    /// <summary>Starts the key's count afresh.</summary>
    Task ForgetAsync(RateLimit limit, string? key, CancellationToken ct);
}
