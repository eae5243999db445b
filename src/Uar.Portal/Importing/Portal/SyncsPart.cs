using Microsoft.EntityFrameworkCore;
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
        var state = row.Named<SyncRunState>("status") ?? run.Report.Unknown(Syncs, row, "status", SyncRunState.Failed);
        var (matched, assigned, unmatched) = (row.Number("matchedAccounts"), row.Number("autoAssigned"), row.Number("unmatchedAD"));

        // Our figures are counted from the rows, and the portal has rows only for those whom it assigned.
        var figures = matched == assigned && unmatched == 0 ? null : $"The portal counted {matched} matched, {assigned} assigned, {unmatched} unmatched.";
        return new SyncRun
        {
            Id = row.Id,
            IsDryRun = false,
            Reason = PortalRows.Lines(row.TextOrNull("notes"), figures) ?? "Run in the UAR Portal",
            StartedBy = row.Actor("triggeredBy"),
            StartedById = "",
            Channel = Channels.Imported,
            StartedAt = row.Time("startedAt"),
            FinishedAt = row.TimeOrNull("completedAt") ?? row.UpdatedAt,
            IsRunning = null,
            State = state == SyncRunState.Running ? SyncRunState.Failed : state,
            Problem = PortalRows.Lines(row.TextOrNull("errorMessage"), state == SyncRunState.Running ? "The portal had not finished it." : null),
            Accounts = row.Number("totalADAccounts"),
            VpnRecords = row.Number("totalVPNAccounts"),
            VpnRecordsWithoutAccount = row.Number("unmatchedVPN"),
        };
    }

    private async Task AddMatchesAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct)
    {
        var runs = await db.SyncRuns.AsNoTracking().Among(sync => sync.Id, rows.Values("syncId")).ToDictionaryAsync(sync => sync.Id, ct);
        var holders = await db.HoldersAsync(rows.Values("accessRequestId"), ct);
        var recordIds = await db.VpnRecords.Among(record => record.Id, rows.Values("vpnAccountId")).Select(record => record.Id).ToHashSetAsync(ct);
        var taken = await db.SyncRows.Among(match => match.RunId, [.. runs.Keys])
            .Among(match => match.DirectoryId, [.. holders.Values.Select(account => account?.DirectoryId).OfType<string>()])
            .Select(match => match.RunId + match.DirectoryId).ToHashSetAsync(ct);
        foreach (var (row, sync) in rows.Under("syncId", runs, "sync"))
        {
            var requestId = run.Report.Reference(Matches, row, "accessRequestId", holders.Keys);
            var recordId = run.Report.Reference(Matches, row, "vpnAccountId", recordIds);
            var directoryId = requestId is null ? null : holders[requestId]?.DirectoryId;
            db.SyncRows.Add(new SyncRow
            {
                Id = row.Id,
                RunId = sync.Id,

                // A run has one row for an account. The row's own id stands in where that is unknown or taken.
                DirectoryId = directoryId is not null && taken.Add(sync.Id + directoryId) ? directoryId : row.Id,
                Username = row.Key("adUsername"),
                Name = row.Text("adDisplayName"),
                Email = row.Key("adEmail"),
                Action = row.Flag("wasAutoAssigned") ? SyncAction.Adopted : SyncAction.Unchanged,
                GivesVpn = row.Flag("wasAutoAssigned") && recordId is not null,
                RequestId = requestId,
                VpnRecordId = recordId,
                Note = row.TextOrNull("notes"),
                At = row.Time("assignedAt"),
            });
        }
    }
}
