using Uar.Core.Platform.Links;
using Uar.Core.Site.Banners;

namespace Uar.Server.Pages.Announcements;

/// <summary>The banners that this browser has closed, in a cookie. One whose message is changed shows again.</summary>
internal static class DismissedBanners
{
    private const string Cookie = "dismissed_banners";

    public static bool HasDismissed(this HttpRequest request, Announcement banner) =>
        banner.Dismissible && request.Cookies[Cookie]?.Contains(MarkOf(banner), StringComparison.Ordinal) == true;

    /// <summary>Forgets those that no longer show, which keeps the cookie small.</summary>
    public static void Dismiss(this HttpContext http, string? id, IEnumerable<Announcement> showing) => http.Response.Cookies.Append(
        Cookie,
        string.Join('.', showing.Where(banner => banner.Id == id || http.Request.HasDismissed(banner)).Select(MarkOf)),
        new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Lax, Path = "/", MaxAge = TimeSpan.FromDays(365) });

    private static string MarkOf(Announcement banner) => Secrets.Hash($"{banner.Id}\n{banner.Message}")[..12];
}
