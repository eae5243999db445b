using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Sync;
using Uar.Core.Bulk.VpnImports;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed record BatchLook(string Text, string Class);

/// <summary>The labels and colours with which batches and their rows are shown.</summary>
public static class BatchLooks
{
    public const string Address = "/admin/batch-accounts";

    public static string AddressOf(Batch batch) => $"{Address}/{Uri.EscapeDataString(batch.Id)}";

    public static BatchLook Of(Batch batch) => batch switch
    {
        SyncRun { IsDryRun: true, CancelledBy: null, IsBusy: false } => new("Nothing changed", "state"),
        { State: BatchState.Planned, IsScheduled: true } => new("Scheduled", "state state-wait"),
        { State: BatchState.Planned } => new("Rows to review", "state state-wait"),
        _ => Of(batch.State),
    };

    public static BatchLook Of(BatchState state) => state switch
    {
        BatchState.Planning => new("Reading the directory", "state state-wait"),
        BatchState.Held => new("Needs a second admin", "state state-wait"),
        BatchState.Confirming => new("Waiting for a target", "state state-wait"),
        BatchState.Undoing => new("Being undone", "state state-wait"),
        BatchState.Completed => new("Completed", "state state-good"),
        BatchState.Partial => new("Partly failed", "state state-bad"),
        BatchState.Failed => new("Failed", "state state-bad"),
        BatchState.Stopped => new("Stopped", "state"),
        BatchState.Cancelled => new("Undone", "state"),
        _ => new(state.ToString(), "state state-wait"),
    };

    public static BatchLook Of(BatchRowState state) => state switch
    {
        BatchRowState.Held => new("Needs a second admin", "state state-wait"),
        BatchRowState.Confirming => new("Not yet confirmed", "state state-wait"),
        BatchRowState.Done => new("Done", "state state-good"),
        BatchRowState.Unchanged => new("Nothing to change", "state"),
        BatchRowState.Failed or BatchRowState.Blocked => new(state.ToString(), "state state-bad"),
        BatchRowState.Undoing => new("Being undone", "state state-wait"),
        BatchRowState.Kept => new("Not wholly undone", "state state-wait"),
        BatchRowState.Skipped => new("Left out", "state"),
        _ => new(state.ToString(), "state"),
    };

    /// <summary>The heading under which a preview lists the row.</summary>
    public static string HeadingOf(BatchRow row) => row.State switch
    {
        BatchRowState.Failed => "Will fail",
        BatchRowState.Unchanged or BatchRowState.Skipped => Of(row.State).Text,
        _ => row.Change,
    };

    /// <summary>The page that says more about the row.</summary>
    public static string? LinkOf(BatchRow row) => row switch
    {
        LifecycleAction => $"/admin/lifecycle/{Uri.EscapeDataString(row.Id)}",
        ResourceRow { State: BatchRowState.Done or BatchRowState.Kept } => $"/admin/resources/edit/{row.MadeId}",
        VpnImportRow { MadeId: { } id } => $"/admin/vpn/{Uri.EscapeDataString(id)}",
        { RequestId: { } id } => $"/admin/requests/{Uri.EscapeDataString(id)}",
        _ => null,
    };

    public static string UndoWarningOf(Batch batch) => batch switch
    {
        AccountBatch => "This ends the access that it gave, and deletes its accounts and VPN records. "
            + "An account stays if it has other access, or is in use and more than a week old.",
        MemberBatch { IsAdoption: true } => "This ends the grants that it gave. Everyone stays in the groups that they were in before.",
        MemberBatch => "This ends the grants that it gave, and gives those whom it dropped their access back in your name. "
            + "It deletes the accounts that it made, unless they have other access, or are in use and more than a week old.",
        ResourceBatch => "This ends the grants that it gave, and deletes or retires its resources. The groups keep their members.",
        LifecycleBatch => "This reverses each action in your name: whoever it disabled is enabled again, and the other way round.",
        SyncRun => "This ends the grants that it gave, and deletes its VPN records. Everyone stays in the groups that they were in before.",
        _ => "This deletes the VPN records that it made, except those that have been activated or revoked since.",
    };
}
