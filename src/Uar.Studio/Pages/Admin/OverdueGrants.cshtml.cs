using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class OverdueGrantsModel(SettleOverdueGrants overdue, Gate gate) : StudioPage
{
    private const string Address = "/admin/access/overdue";

    public Paged<OverdueGrant> Grants { get; private set; } = null!;

    public bool MaySettle { get; private set; }

    public async Task<IActionResult> OnPostExtendAsync(string[] grantIds, string? until, CancellationToken ct)
    {
        await overdue.ExtendAsync(grantIds, until, ct);
        return RedirectWithNotice(Address, $"{Counted(grantIds)} the new end.");
    }

    public async Task<IActionResult> OnPostRemoveAsync(string[] grantIds, CancellationToken ct)
    {
        await overdue.RemoveAsync(grantIds, ct);
        return RedirectWithNotice(Address, $"{Counted(grantIds)} ended.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Grants = await overdue.ListAsync(Paging, ct);
        MaySettle = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Grant), ct);
    }

    private static string Counted(string[] grantIds) => grantIds.Length == 1 ? "1 grant has" : $"{grantIds.Length} grants have";
}
