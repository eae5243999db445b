using System.Text.Json.Serialization;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;

namespace Uar.Portal.Api;

internal sealed record PortalSync(
    string Id,
    DateTimeOffset CreatedAt,
    DateTimeOffset UpdatedAt,
    DateTimeOffset StartedAt,
    DateTimeOffset? CompletedAt,
    string Status,
    string TriggeredBy,
    string? ErrorMessage,
    string Notes,
    bool DryRun,
    int TotalADAccounts,
    int TotalVPNAccounts,
    int MatchedAccounts,
    int UnmatchedAD,
    int UnmatchedVPN,
    int AutoAssigned,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IAsyncEnumerable<PortalSyncMatch>? Matches = null)
{
    public static PortalSync Of(SyncReport report)
    {
        var (run, adopted) = (report.Run, report.ByAction[SyncAction.Adopted]);
        var (all, matched) = (Math.Max(run.Accounts ?? 0, report.ByAction.Values.Sum()), adopted + report.ByAction[SyncAction.Unchanged]);
        var status = run.IsBusy ? "running"
            : run.CancelledBy is not null ? "failed"
            : run.Failed > 0 || run.State == BatchState.Partial ? "partial"
            : "completed";
        var problem = run.CancelledBy is null or Channels.System ? run.CancelReason : $"{run.CancelledBy} stopped it.";
        return new PortalSync(
            run.Id, run.CreatedAt, run.UpdatedAt, run.CreatedAt, run.IsBusy ? null : run.CompletedAt ?? run.UpdatedAt, status,
            run.CreatedBy, problem, run.Description, run.IsDryRun,
            all, run.VpnRecords, matched, all - matched, run.VpnRecordsWithoutAccount, adopted);
    }

    public static PortalSync Of(SyncReport report, IAsyncEnumerable<SyncRow> rows) => Of(report) with
    {
        Matches = rows.Select(row => new PortalSyncMatch(
            row.Id, row.UpdatedAt, row.BatchId, row.Username, row.Name, row.Email ?? "", row.VpnRecordId, row.RequestId,
            row.VpnRecordId is null ? "ad_only" : row.RequestId is null ? "no_request" : "full_match",
            ActionOf(row, report.Run), NoteOf(row),
            row.Action == SyncAction.Adopted ? row.MadeAt : null, row.Action == SyncAction.Adopted)),
    };

    public static string? NoteOf(SyncRow row) =>
        row.State == BatchRowState.Held ? "Held for a second admin to confirm." : row.Error ?? row.Note;

    public static string ActionOf(SyncRow row, SyncRun run) => row.Action switch
    {
        SyncAction.Planned when !run.IsDryRun => "pending",
        SyncAction.Planned or SyncAction.Adopted => "created",
        SyncAction.Unchanged => "skipped_duplicate",
        SyncAction.Skipped => "skipped",
        _ => "error",
    };
}

internal sealed record PortalSyncMatch(
    string Id,
    DateTimeOffset CreatedAt,
    string SyncId,
    string AdUsername,
    string AdDisplayName,
    string AdEmail,
    string? VpnAccountId,
    string? AccessRequestId,
    string MatchType,
    string Action,
    string? Notes,
    DateTimeOffset? AssignedAt,
    bool WasAutoAssigned);
