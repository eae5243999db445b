using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Reviews;

public sealed class DetailsModel(ViewReviews view, StopReview stop, ReassignTask reassign, Gate gate) : StudioPage
{
    [FromRoute]
    public string Id { get; set; } = "";

    public ReviewView Review { get; private set; } = null!;

    public Paged<PartView> Parts { get; private set; } = null!;

    public bool MayManage { get; private set; }

    private string Address => $"/admin/reviews/{Uri.EscapeDataString(Id)}";

    public async Task<IActionResult> OnPostStopAsync(bool cancels, CancellationToken ct)
    {
        await stop.RunAsync(Id, cancels, ct);
        return RedirectWithNotice(Address, cancels ? "The review is cancelled." : "No further review follows this one.");
    }

    public async Task<IActionResult> OnPostReassignAsync(string? task, string? approvers, string? reason, CancellationToken ct)
    {
        await reassign.RunAsync(task ?? "", new Reassignment(approvers?.Split(';'), reason), ct);
        return RedirectWithNotice(Address, "The rows are reassigned.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        (Parts, Review) = (await view.PartsAsync(Id, Paging, ct), await view.OneAsync(Id, ct));
        MayManage = await gate.AllowsAsync(Actions.Manage, new Target(Kinds.Review, Id), ct);
    }
}
