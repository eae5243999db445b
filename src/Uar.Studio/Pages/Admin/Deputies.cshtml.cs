using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Deputies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class DeputiesModel(ListDeputations list, NameDeputy name, EndDeputation end, StudioAccess studio, Gate gate) : StudioPage
{
    private const string Address = "/admin/deputies";

    public bool Ended => Request.Query["show"] == "ended";

    public Paged<DeputationView> Periods { get; private set; } = null!;

    public bool MayNameForOthers { get; private set; }

    public bool MayName { get; private set; }

    public async Task<IActionResult> OnPostAsync(string? deputy, string? from, string? until, string? absent, CancellationToken ct)
    {
        var period = await name.RunAsync(new DeputyOrder(deputy, from, until, absent), ct);
        return RedirectWithNotice(Address, $"{period.DeputyName} is named as the deputy of {period.AbsentName}.");
    }

    public async Task<IActionResult> OnPostEndAsync(string? id, CancellationToken ct)
    {
        await end.RunAsync(id ?? "", ct);
        return RedirectWithNotice(Address, "The period has ended. The deputy's links no longer work.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Periods = await list.RunAsync(Ended, Paging with { SortBy = "from", SortOrder = Ended ? "desc" : "asc" }, ct);
        MayNameForOthers = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Deputy), ct);
        MayName = await studio.CanBeAskedAsync(await gate.RequireSignInAsync(ct), ct);
    }
}
