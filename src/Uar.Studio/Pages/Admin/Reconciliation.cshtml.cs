using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class ReconciliationModel(ViewDrift view, StartReconciliation start, SettleDrift settle, Gate gate) : StudioPage
{
    public const string Address = "/admin/reconciliation";

    public string Search => Request.Query["search"].ToString();

    public ReconciliationView Overview { get; private set; } = null!;

    public Paged<Drift> Drift { get; private set; } = null!;

    public bool MayManage { get; private set; }

    /// <summary>The list's own part of the address, so that a form comes back to the same rows.</summary>
    private string Place => $"search={Uri.EscapeDataString(Search)}&page={Paging.Page ?? 1}";

    public string ActionOf(string handler, Drift drift) => $"{Address}?handler={handler}&id={drift.Id}&{Place}";

    public bool AdoptionCameBack(Drift drift) => CameBack("Adopt") && Request.Query["id"] == drift.Id;

    public async Task<IActionResult> OnPostRunAsync(CancellationToken ct)
    {
        await start.RunAsync(ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostAdoptAsync(string? id, string? resource, string? until, string? reason, CancellationToken ct)
    {
        var (request, grant) = await settle.AdoptAsync(id ?? "", resource, until, reason, ct);
        return RedirectWithNotice(
            $"{Address}?{Place}", grant is null
                ? $"The grant of {request.Username} waits for a second admin."
                : $"{request.Username} now has a grant.");
    }

    public async Task<IActionResult> OnPostRemoveAsync(string? id, CancellationToken ct)
    {
        await settle.RemoveAsync(id ?? "", ct);
        return RedirectWithNotice($"{Address}?{Place}", "The member is being removed.");
    }

    public async Task<IActionResult> OnPostConfirmAsync(int count, CancellationToken ct)
    {
        await settle.ConfirmHeldAsync(count, ct);
        return RedirectWithNotice(Address, $"{count} members are being removed.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Overview = await view.RunsAsync(ct);
        Drift = await view.ListAsync(Search, Paging with { SortBy = "username", SortOrder = "asc" }, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
        if (Overview.Runs is [{ FinishedAt: null }, ..] && Refusal is null)
        {
            Response.Headers["Refresh"] = "2";
        }
    }
}
