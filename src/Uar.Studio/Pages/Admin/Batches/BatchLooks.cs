using Uar.Core.Bulk.Batches;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed record BatchLook(string Text, string Class);

/// <summary>The words and colours of batches and their rows.</summary>
public static class BatchLooks
{
    public static BatchLook Of(BatchState state) => state switch
    {
        BatchState.Queued => new("Queued", "state state-wait"),
        BatchState.Running => new("Running", "state state-wait"),
        BatchState.Held => new("Needs a second admin", "state state-wait"),
        BatchState.Undoing => new("Being undone", "state state-wait"),
        BatchState.Completed => new("Completed", "state state-good"),
        BatchState.Partial => new("Partly failed", "state state-bad"),
        BatchState.Failed => new("Failed", "state state-bad"),
        _ => new("Cancelled", "state"),
    };

    public static BatchLook Of(BatchRowState state) => state switch
    {
        BatchRowState.Waiting => new("Waiting", "state"),
        BatchRowState.Held => new("Needs a second admin", "state state-wait"),
        BatchRowState.Done => new("Made", "state state-good"),
        BatchRowState.Failed => new("Failed", "state state-bad"),
        BatchRowState.Undoing => new("Being undone", "state state-wait"),
        BatchRowState.Undone => new("Undone", "state"),
        BatchRowState.Kept => new("Not deleted", "state state-wait"),
        _ => new("Skipped", "state"),
    };

    public static string AccessOf(BatchRow row) =>
        row.Kind == BatchRowKind.Vpn ? $"VPN {row.Portal}" : row.IsInternal ? "Campus account" : "Guest account";

    public static string Count(int number, string noun) => $"{number} {noun}{(number == 1 ? "" : "s")}";
}
