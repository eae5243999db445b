using Microsoft.AspNetCore.Mvc;
using Uar.Core.Site.Banners;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Announcements;

public sealed class ListModel(ViewAnnouncements view) : UarPage
{
    public const string Address = "/announcements";

    public IReadOnlyList<Announcement> Showing { get; private set; } = [];

    protected override bool PostsOnce => false;

    public async Task<IActionResult> OnPostAsync([FromForm] string? banner, [FromForm] string? back, CancellationToken ct)
    {
        HttpContext.Dismiss(banner, await view.RunAsync(ct));
        return LocalRedirect(LoginModel.LocalPath(Url, back) ?? "/");
    }

    protected override async Task LoadAsync(CancellationToken ct) => Showing = await view.RunAsync(ct);
}
