using Microsoft.AspNetCore.Mvc;
using Uar.Core.Site.Banners;

namespace Uar.Server.Pages.Announcements;

public sealed class BannersViewComponent(ViewAnnouncements view) : ViewComponent
{
    public async Task<IViewComponentResult> InvokeAsync()
    {
        List<Announcement> banners = Request.Path == ListModel.Address
            ? []
            : [.. (await view.RunAsync(HttpContext.RequestAborted)).Where(banner => !Request.HasDismissed(banner))];
        return banners.Count == 0 ? Content("") : View("/Pages/Announcements/_Banners.cshtml", banners);
    }
}
