using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Blocklist;
using Uar.Core.Platform.Authorization;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Blocklist;

public sealed class EditModel(ViewBlocklist view, BlockAddress block, EditBlock edit, DeleteBlock delete, Gate gate) : StudioPage
{
    private const string List = "/admin/blocklist";

    /// <summary>Null for a new entry.</summary>
    [FromRoute]
    public string? Id { get; set; }

    public BlockedAddress? Entry { get; private set; }

    public bool MayManage { get; private set; }

    public async Task<IActionResult> OnPostAsync(string? email, string? reason, string? notes, string? linkedTicketId, CancellationToken ct)
    {
        var details = new BlockChanges(reason ?? "", notes ?? "", linkedTicketId ?? "");
        return Id is null
            ? RedirectWithNotice(List, $"{(await block.RunAsync(email, details, ct)).Email} is blocked.")
            : RedirectWithNotice(List, $"The entry for {(await edit.RunAsync(Id, details, ct)).Email} is saved.");
    }

    public async Task<IActionResult> OnPostLiftAsync(string? deactivationNotes, CancellationToken ct)
    {
        var entry = await edit.RunAsync(Id ?? "", new BlockChanges(IsActive: false, DeactivationNotes: deactivationNotes), ct);
        return RedirectWithNotice(List, $"{entry.Email} can send requests again.");
    }

    public async Task<IActionResult> OnPostRenewAsync(CancellationToken ct) =>
        RedirectWithNotice(List, $"{(await edit.RunAsync(Id ?? "", new BlockChanges(IsActive: true), ct)).Email} is blocked again.");

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct)
    {
        await delete.RunAsync(Id ?? "", ct);
        return RedirectWithNotice(List, "The entry is deleted.");
    }

    protected internal override object? Edited(string part) => Entry?.Revision;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Blocklist), ct);
        Entry = Id is null ? null : await view.ShowAsync(Id, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Blocklist), ct);
    }
}
