using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Banners;

/// <summary>A banner as visitors get it.</summary>
public sealed record Announcement(string Id, string Message, string Type, int Priority, bool Dismissible);

/// <summary>The banners that show now, highest priority first. They are part of every page's frame, so no permission is asked.</summary>
[Scoped]
public sealed class ViewAnnouncements(UarDb db, SiteSettings site, TimeProvider clock)
{
    public const int MostAtOnce = 10;
    public const string FallbackId = "legacy";

    public async Task<IReadOnlyList<Announcement>> RunAsync(CancellationToken ct)
    {
        var showing = await db.Banners.In(BannerState.Showing, clock.GetUtcNow())
            .OrderByDescending(banner => banner.Priority).ThenByDescending(banner => banner.CreatedAt).Take(MostAtOnce)
            .Select(banner => new Announcement(banner.Id, banner.Message, banner.Type, banner.Priority, banner.Dismissible))
            .ToListAsync(ct);
        return showing.Count == 0 && site.Stored.Current is { FallbackMessage: { Length: > 0 } message } options
            ? [new Announcement(FallbackId, message, options.FallbackType ?? BannerTypes.Info, Priority: 0, Dismissible: true)]
            : showing;
    }
}
