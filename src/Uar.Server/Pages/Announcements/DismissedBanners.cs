using Uar.Core.Platform.Links;
using Uar.Core.Site.Banners;

namespace Uar.Server.Pages.Announcements;

/// <summary>A cookie that lists the banners this browser has dismissed. A banner shows again if its message is changed.</summary>
internal static class DismissedBanners
{
    private const string Cookie = "dismissed_banners";

    public static bool HasDismissed(this HttpRequest request, Announcement banner) =>
        banner.Dismissible && request.Cookies[Cookie]?.Contains(MarkOf(banner), StringComparison.Ordinal) == true;

    /// <summary>Adds the banner to the cookie. Banners that are not on display are dropped, to keep the cookie small.</summary>
    public static void Dismiss(this HttpContext http, string? id, IEnumerable<Announcement> showing) => http.Response.Cookies.Append(
        Cookie,
        string.Join('.', showing.Where(banner => banner.Id == id || http.Request.HasDismissed(banner)).Select(MarkOf)),
        new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Lax, Path = "/", MaxAge = TimeSpan.FromDays(365) });

    private static string MarkOf(Announcement banner) => Secrets.Hash($"{banner.Id}\n{banner.Message}")[..12];
}
