using System.Globalization;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Site.Banners;
using Uar.Studio.Staff;
using Uar.Workflows.Time;

namespace Uar.Studio.Pages.Admin.Banners;

public sealed class EditModel(ViewBanners view, SaveBanner save, DeleteBanner delete, Gate gate, SiteSettings site) : StudioPage
{
    /// <summary>Null for a new banner.</summary>
    [FromRoute]
    public string? Id { get; set; }

    public SiteBanner? Banner { get; private set; }

    public bool MayManage { get; private set; }

    public string? ClockTime(DateTimeOffset? time) =>
        time is null ? null : TimeText.Input(time.Value, site.TimeZone);

    public async Task<IActionResult> OnPostAsync(
        string? message, string? type, string? priority, string? start, string? end, bool active, bool dismissible, CancellationToken ct)
    {
        var rank = int.TryParse(priority ?? "0", CultureInfo.InvariantCulture, out var number)
            ? number
            : throw RefusalException.Invalid("priority", "Give a whole number, such as 0 or 10.");
        await save.RunAsync(Id, new BannerChanges(message ?? "", type ?? "", rank, active, dismissible, start ?? "", end ?? ""), ct);
        return RedirectWithNotice(ListModel.Address, "The banner is saved.");
    }

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct)
    {
        await delete.RunAsync(Id ?? "", ct);
        return RedirectWithNotice(ListModel.Address, "The banner is deleted.");
    }

    protected internal override object? Edited(string part) => Banner?.Revision;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Banner), ct);
        Banner = Id is null ? null : await view.ShowAsync(Id, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Banner), ct);
    }
}
