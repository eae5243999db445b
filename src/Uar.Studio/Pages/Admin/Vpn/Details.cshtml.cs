using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Studio.Pages.Admin.Vpn;

/// <summary>A button that opens into a warning and a field for the reason.</summary>
/// <param name="Choice">The state or portal that its form sends.</param>
public sealed record VpnAction(string Handler, string Choice, string Label, string Warning, bool TakesAccess = false);

public sealed class DetailsModel(ViewVpnRecords view, ChangeVpnRecord change, VpnGrants grants) : VpnPage
{
    public string Id => (string)RouteData.Values["id"]!;

    public bool ShowsComments => Asked("show") == "comments";

    public VpnRecordView Shown { get; private set; } = null!;

    public Paged<VpnLogEntry> Log { get; private set; } = null!;

    public Paged<VpnComment> Comments { get; private set; } = null!;

    public IEnumerable<VpnAction> Offered()
    {
        var record = Shown.Record;
        var gives = $"This gives {record.Name} the {record.Portal} portal, recorded as your decision.";
        var ends = $"This ends the VPN access of {record.Name} ({record.Username}) now.";
        (bool When, VpnAction Action)[] all =
        [
            (record.State is VpnState.Pending or VpnState.Disabled && !Shown.IsWaiting, new("State", "active", "Activate", gives)),
            (record is { State: VpnState.Revoked, CanRestore: true } && !Shown.IsWaiting, new("Restore", "restore", "Restore", gives)),
            (record is { Portal: VpnPortals.Limited, State: not VpnState.Revoked } && !Shown.IsWaiting,
                new(
                    "Portal", VpnPortals.Management, "Promote",
                    $"This moves {record.Name} to the Management portal, and lifts the record's end.")),
            (record is { Portal: VpnPortals.Management, State: not VpnState.Revoked },
                new("Portal", VpnPortals.Limited, "Demote", $"This moves {record.Name} to the Limited portal now.", TakesAccess: true)),
            (record.State is VpnState.Pending or VpnState.Active, new("State", "disabled", "Disable", ends, TakesAccess: true)),
            (record.State != VpnState.Revoked,
                new(
                    "State", "revoked", "Revoke",
                    $"{ends} No approved request brings it back; only an admin can restore it.", TakesAccess: true)),
        ];
        return all.Where(each => each.When).Select(each => each.Action);
    }

    public async Task<IActionResult> OnPostStateAsync(string? choice, string? reason, CancellationToken ct) =>
        await DoneAsync(await change.SetStateAsync(Id, Required<VpnState>(choice), reason, facultyApproved: null, ct), ct);

    public async Task<IActionResult> OnPostRestoreAsync(string? reason, CancellationToken ct) =>
        await DoneAsync(await change.RestoreAsync(Id, reason, ct), ct);

    public async Task<IActionResult> OnPostPortalAsync(string? choice, string? reason, CancellationToken ct) =>
        await DoneAsync(await change.SetPortalAsync(Id, choice, reason, ct), ct);

    public async Task<IActionResult> OnPostEndAsync(string? until, string? reason, CancellationToken ct) =>
        await DoneAsync(await change.EditAsync(Id, new VpnEdits(Until: until ?? "", Reason: reason), ct), ct);

    public async Task<IActionResult> OnPostEditAsync(string? name, string? email, string? notes, CancellationToken ct)
    {
        await change.EditAsync(Id, new VpnEdits(name ?? "", email ?? "", notes ?? ""), ct);
        return RedirectWithNotice(Here(), "The details are saved.");
    }

    public async Task<IActionResult> OnPostCommentAsync(string? comment, CancellationToken ct)
    {
        await change.CommentAsync(Id, comment, ct);
        return RedirectWithNotice(With("show", "comments"), "Your comment is added.");
    }

    protected internal override object? Edited(string part) =>
        part == "End" ? Shown.Record.ExpiresAt : new { Shown.Record.Name, Shown.Record.Email, Shown.Record.Notes };

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Shown = await view.ShowAsync(Id, ct);
        Log = await view.LogAsync(Id, ShowsComments ? new Paging(PageSize: 1) : Paging, ct);
        Comments = await view.CommentsAsync(Id, ShowsComments ? Paging : new Paging(PageSize: 1), ct);
        await base.LoadAsync(ct);
    }

    private async Task<IActionResult> DoneAsync(VpnRecord record, CancellationToken ct) => RedirectWithNotice(
        Here(),
        await grants.IsWaitingAsync(Id, ct)
            ? "The change waits for a second admin."
            : $"Saved. The record is {record.State.ToString().ToLowerInvariant()}, in the {record.Portal} portal.");
}
