using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Reviews;

public sealed class NewModel(OpenReview open, ViewReviews view, Gate gate, SiteSettings site, TimeProvider clock) : StudioPage
{
    private const int UsualDays = 14;

    public ReviewPreview? Preview { get; private set; }

    /// <summary>A hash of the previewed settings. The review opens only if the confirmed form has the same hash.</summary>
    public string? Fingerprint { get; private set; }

    public string? UsualDue => site.LastDayInput(clock.GetUtcNow().AddDays(UsualDays));

    public async Task OnPostPreviewAsync(CancellationToken ct)
    {
        var order = await OrderAsync(ct);
        (Preview, Fingerprint) = (await open.PreviewAsync(order, ct), FingerprintOf(order));
    }

    public async Task<IActionResult> OnPostOpenAsync(string? previewed, CancellationToken ct)
    {
        var order = await OrderAsync(ct);
        if (previewed != FingerprintOf(order))
        {
            await OnPostPreviewAsync(ct);
            throw RefusalException.Conflict("The form has changed since the preview, so nothing was opened. Check the new preview.");
        }

        return RedirectWithNotice($"/admin/reviews/{await open.RunAsync(order, ct)}", "The review is open.");
    }

    protected override Task LoadAsync(CancellationToken ct) => gate.RequireAsync(Actions.Manage, Target.All(Kinds.Review), ct);

    private static string FingerprintOf(ReviewOrder order) => Secrets.Hash(StoredJson.Write(order));

    private async Task<ReviewOrder> OrderAsync(CancellationToken ct)
    {
        var form = Request.HasFormContentType ? Request.Form : FormCollection.Empty;
        string[] Lines(string name) =>
            form[name].ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var keys = form["all"] == "true" ? [.. (await view.ResourcesAsync(ct)).Select(each => each.Key)] : Lines("resources");
        return new ReviewOrder(form["name"], keys, Lines("reviewers"), form["due"], form["onSilence"], form["every"]);
    }
}
