using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class HeldGrantsModel(SettleHeldGrants held, Gate gate) : StudioPage
{
    public Paged<HeldGrantView> Grants { get; private set; } = null!;

    public bool MayDecide { get; private set; }

    public async Task<IActionResult> OnPostAsync(string[] requestIds, string? outcome, string? comment, CancellationToken ct)
    {
        await held.DecideAsync(requestIds, outcome, comment, ct);
        return RedirectWithNotice("/admin/access/held", $"You {outcome} {requestIds.Length} of the grants.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Grants = await held.ListAsync(Paging, ct);
        MayDecide = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Grant), ct);
    }
}
