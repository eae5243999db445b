using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Settings;

/// <summary>Part of every page's frame, so it asks for no permission.</summary>
[Scoped]
public sealed class ViewLogo(UarDb db)
{
    public async Task<SiteLogo> RunAsync(CancellationToken ct) =>
        await db.SiteLogos.AsNoTracking().SingleOrDefaultAsync(ct) ?? throw RefusalException.NotFound("logo");
}
