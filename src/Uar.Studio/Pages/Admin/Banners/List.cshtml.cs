using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Banners;
using Uar.Core.Site.Settings;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Banners;

public sealed class ListModel(ViewBanners view, ViewSiteOptions viewOptions, ChangeOptions changeOptions, Gate gate) : SearchedPage
{
    public const string Address = "/admin/settings/banners";

    public override string SearchLabel => "Message";

    public override IEnumerable<Choice> Filters => FiltersOf<BannerState>();

    public Paged<SiteBanner> Banners { get; private set; } = null!;

    public SiteOptions Options { get; private set; } = null!;

    public async Task<IActionResult> OnPostAsync(string? fallbackMessage, string? fallbackType, CancellationToken ct)
    {
        await changeOptions.RunAsync(new OptionChanges { FallbackMessage = fallbackMessage ?? "", FallbackType = fallbackType ?? "" }, ct);
        return RedirectWithNotice(Address, "The standing message is saved.");
    }

    protected internal override object? Edited(string part) => new { Options.FallbackMessage, Options.FallbackType };

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Banners = await view.PageAsync(Shown<BannerState>(), Search, Paging, ct);
        Options = await viewOptions.RunAsync(ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Banner), ct);
    }
}
