using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.People;

public sealed class LeaversModel(ListHandovers list, HandOver handOver, HeldLeavers held, Gate gate) : StudioPage
{
    public const string Address = "/admin/people/leavers";

    /// <summary>Limits the reasons listed in the notice, which has to fit in a cookie.</summary>
    private const int MostReasons = 3;

    public Paged<Handover> Handovers { get; private set; } = null!;

    public Paged<PersonView> Held { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public async Task<IActionResult> OnPostHandOverAsync(string? person, string? successor, string[] duties, CancellationToken ct)
    {
        var (to, kept) = await handOver.RunAsync(person ?? "", new HandoverOrder(successor, duties), ct);
        var more = kept.Count > MostReasons ? $" And {kept.Count - MostReasons} more." : "";
        return RedirectWithNotice(Address, kept.Count == 0
            ? $"Handed over to {to.Name}."
            : $"Handed over to {to.Name}, except for this: {string.Join(' ', kept.Take(MostReasons))}{more}");
    }

    public async Task<IActionResult> OnPostConfirmAsync(int count, CancellationToken ct)
    {
        var (back, gone) = await held.ConfirmAsync(count, ct);
        return RedirectWithNotice(Address, $"Marked as left: {gone}." + (back == 0 ? "" : $" Back in the directory, and staying: {back}."));
    }

    public async Task<IActionResult> OnPostCheckAsync(CancellationToken ct)
    {
        var (back, gone) = await held.LookAgainAsync(ct);
        return RedirectWithNotice(Address, $"Back in the directory: {back}. Still gone: {gone}.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Handovers = await list.RunAsync(Paging, ct);
        Held = await held.ListAsync(new Paging(PageSize: Paging.LargestSize), ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Person), ct);
    }
}
