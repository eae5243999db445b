using System.Text.Json.Serialization;
using Uar.Core.Bulk.Sync;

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
        return new PortalSync(
            run.Id, run.StartedAt, run.FinishedAt ?? run.StartedAt, run.StartedAt, run.FinishedAt, run.State.ToString().ToLowerInvariant(),
            run.StartedBy, run.Problem, run.IsDryRun ? "Dry run" : run.Reason, run.IsDryRun,
            all, run.VpnRecords, matched, all - matched, run.VpnRecordsWithoutAccount, adopted);
    }

    public static PortalSync Of(SyncReport report, IAsyncEnumerable<SyncRow> rows) => Of(report) with
    {
        Matches = rows.Select(row => new PortalSyncMatch(
            row.Id, row.At, row.RunId, row.Username, row.Name, row.Email, row.VpnRecordId, row.RequestId,
            row.VpnRecordId is null ? "ad_only" : row.RequestId is null ? "no_request" : "full_match", ActionOf(row, report.Run), row.Note,
            row.Action == SyncAction.Adopted ? row.At : null, row.Action == SyncAction.Adopted)),
    };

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
