using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Banners;

/// <summary>An announcement above every page.</summary>
[Index(nameof(IsActive), nameof(Priority))]
[Index(nameof(CreatedAt))]
public sealed class SiteBanner : Revised
{
    public const int LongestMessage = 1000;

    public string Id { get; init; } = Ids.New();

    public required string Message { get; set; }

    /// <summary>One of <see cref="BannerTypes"/>.</summary>
    public required string Type { get; set; }

    /// <summary>The highest comes first.</summary>
    public int Priority { get; set; }

    public bool IsActive { get; set; } = true;

    public bool Dismissible { get; set; } = true;

    public DateTimeOffset? StartsAt { get; set; }

    public DateTimeOffset? EndsAt { get; set; }

    public required string CreatedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    /// <summary>The message in lower case, for searches. It is stored because SQLite's <c>lower</c> handles only ASCII.</summary>
    public string SearchText { get => Message.ToLowerInvariant(); private set => _ = value; }

    public BannerState StateAt(DateTimeOffset now) => !IsActive ? BannerState.Off
        : EndsAt <= now ? BannerState.Ended
        : StartsAt > now ? BannerState.Scheduled
        : BannerState.Showing;
}

public enum BannerState
{
    Showing,
    Scheduled,
    Ended,
    Off,
}

public static class BannerTypes
{
    public const string Info = "info";
    public const string Warning = "warning";
    public const string Error = "error";
    public const string Success = "success";

    public static readonly IReadOnlyList<string> All = [Info, Warning, Error, Success];

    internal static string Require(string type, string field) =>
        All.Contains(type) ? type : throw RefusalException.Invalid(field, $"The type must be one of: {string.Join(", ", All)}.");
}

public static class BannerQueries
{
    public static IQueryable<SiteBanner> In(this IQueryable<SiteBanner> banners, BannerState state, DateTimeOffset now) => state switch
    {
        BannerState.Off => banners.Where(banner => !banner.IsActive),
        BannerState.Ended => banners.Where(banner => banner.IsActive && banner.EndsAt <= now),
        BannerState.Scheduled => banners.Where(banner => banner.IsActive && banner.StartsAt > now),
        _ => banners.Where(banner =>
            banner.IsActive && (banner.StartsAt == null || banner.StartsAt <= now) && (banner.EndsAt == null || banner.EndsAt > now)),
    };
}
