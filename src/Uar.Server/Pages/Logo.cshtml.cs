using Microsoft.AspNetCore.Mvc;
using Uar.Core.Site.Settings;
using Uar.Server.Security;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class LogoModel(ViewLogo view) : UarPage
{
    public async Task<IActionResult> OnGetAsync(CancellationToken ct)
    {
        var logo = await view.RunAsync(ct);
        if (Request.Query["v"] == logo.Version)
        {
            Response.Headers.CacheControl = SecurityHeaders.KeepForGood;
        }

        return File(logo.Image, logo.ContentType);
    }
}
