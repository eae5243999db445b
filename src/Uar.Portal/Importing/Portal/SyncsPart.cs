using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>The runs of the infrastructure sync, and whom they matched.</summary>
internal sealed class SyncsPart(UarDb db, ImportRun run) : IPortalPart
{
    private const string Syncs = "ADAccountSync";
    private const string Matches = "ADAccountMatch";

    public int Order => 400;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(Syncs, ct))
        {
            db.SyncRuns.AddRange(rows.Select(RunOf));
        }

        await foreach (var rows in portal.NewRowsAsync(Matches, ct))
        {
            await AddMatchesAsync(rows, ct);
        }
    }

    private SyncRun RunOf(PortalRow row)
    {
        var state = row.Key("status") switch
        {
            "completed" => BatchState.Completed,
            "partial" => BatchState.Partial,
            "failed" or "running" => BatchState.Stopped,
            _ => run.Report.Unknown(Syncs, row, "status", BatchState.Stopped),
        };
        var (matched, assigned, unmatched) = (row.Number("matchedAccounts"), row.Number("autoAssigned"), row.Number("unmatchedAD"));

        // Uar counts from rows, but the portal kept rows only for those it assigned, so its other figures go into the description.
        var figures = matched == assigned && unmatched == 0
            ? null
            : $"The portal counted {matched} matched, {assigned} assigned, {unmatched} unmatched.";
        return new SyncRun
        {
            Id = row.Id,
            IsDryRun = false,
            Description = PortalRows.Lines(row.TextOrNull("notes"), figures) ?? "Run in the UAR Portal",
            CreatedBy = row.Actor("triggeredBy"),
            Channel = Channels.Imported,
            CreatedAt = row.Time("startedAt"),
            UpdatedAt = row.UpdatedAt,
            CompletedAt = row.TimeOrNull("completedAt") ?? row.UpdatedAt,
            State = state,
            CancelledBy = state == BatchState.Stopped ? Channels.System : null,
            CancelReason = PortalRows.Lines(
                row.TextOrNull("errorMessage"), row.Key("status") == "running" ? "The portal had not finished it." : null),
            Accounts = row.Number("totalADAccounts"),
            VpnRecords = row.Number("totalVPNAccounts"),
            VpnRecordsWithoutAccount = row.Number("unmatchedVPN"),
        };
    }

    private async Task AddMatchesAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct)
    {
        var runs = await db.SyncRuns.Among(sync => sync.Id, rows.Values("syncId")).ToDictionaryAsync(sync => sync.Id, ct);
        var holders = await db.HoldersAsync(rows.Values("accessRequestId"), ct);
        var recordIds = await db.VpnRecords.Among(record => record.Id, rows.Values("vpnAccountId"))
            .Select(record => record.Id).ToHashSetAsync(ct);
        foreach (var (row, sync) in rows.Under("syncId", runs, "sync"))
        {
            var requestId = run.Report.Reference(Matches, row, "accessRequestId", holders.Keys);
            var recordId = run.Report.Reference(Matches, row, "vpnAccountId", recordIds);
            var adopted = row.Flag("wasAutoAssigned");
            sync.Succeeded += adopted ? 1 : 0;
            db.SyncRows.Add(new SyncRow
            {
                Id = row.Id,
                BatchId = sync.Id,
                Number = ++sync.Total,
                DirectoryId = (requestId is null ? null : holders[requestId]?.DirectoryId) ?? row.Id,
                Username = row.Key("adUsername"),
                Name = row.Text("adDisplayName"),
                Email = row.Key("adEmail"),
                State = adopted ? BatchRowState.Done : BatchRowState.Unchanged,
                GivesVpn = adopted && recordId is not null,
                RequestId = requestId,
                VpnRecordId = recordId,
                Note = row.TextOrNull("notes"),
                MadeAt = adopted ? row.Time("assignedAt") : null,
                CreatedAt = row.CreatedAt,
                UpdatedAt = row.Time("assignedAt"),
                CompletedAt = row.Time("assignedAt"),
            });
        }
    }
}
