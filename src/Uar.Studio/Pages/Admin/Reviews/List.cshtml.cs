using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.Evidence;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Reviews;

public sealed class ListModel(ViewReviews view, ExportEvidence export, Gate gate, SiteSettings site, TimeProvider clock) : StudioPage
{
    public Paged<ReviewView> Reviews { get; private set; } = null!;

    public List<Choice> Resources { get; private set; } = [];

    public bool MayManage { get; private set; }

    public string? YearAgo => site.LastDayInput(clock.GetUtcNow().AddYears(-1));

    public async Task<IActionResult> OnPostAsync(string? resource, string? from, string? to, CancellationToken ct)
    {
        await (await export.OfResourceAsync(resource, from, to, ct)).AsDownload().ExecuteAsync(HttpContext);
        return new EmptyResult();
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Reviews = await view.ListAsync(Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Review), ct);
        Resources = [new("", "Choose…"), .. (await view.ResourcesAsync(ct)).Select(each => new Choice(each.Key, each.Name))];
    }
}
