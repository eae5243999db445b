using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Banners;

[Scoped]
public sealed class ViewBanners(UarDb db, Gate gate, TimeProvider clock)
{
    private static readonly SortKeys<SiteBanner> SortKeys = new()
    {
        ["createdAt"] = banner => banner.CreatedAt,
        ["priority"] = banner => banner.Priority,
        ["start"] = banner => banner.StartsAt,
        ["end"] = banner => banner.EndsAt,
    };

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<SiteBanner>> AllAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Banner), ct);
        return await db.Banners.AsNoTracking().OrderByDescending(banner => banner.CreatedAt).ToListAsync(ct);
    }

    public async Task<Paged<SiteBanner>> PageAsync(BannerState? state, string? search, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Banner), ct);
        var banners = state is null ? db.Banners : db.Banners.In(state.Value, clock.GetUtcNow());
        if (UserText.Optional(search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            banners = banners.Where(banner => banner.SearchText.Contains(part));
        }

        return await paging.ApplyAsync(banners.AsNoTracking(), SortKeys, ct);
    }

    public async Task<SiteBanner> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Banner, id), ct);
        return await db.Banners.FindAsync([id], ct) ?? throw RefusalException.NotFound("banner");
    }
}
