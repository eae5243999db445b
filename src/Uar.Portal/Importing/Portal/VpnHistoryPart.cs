using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Portal.Importing.Portal;

/// <summary>Imports VPN records' comments, and their changes of state and of portal, which Uar keeps in one log.</summary>
internal sealed class VpnHistoryPart(UarDb db, ImportRun run) : IPortalPart
{
    private const string Statuses = "VPNAccountStatusLog";
    private const string Parent = "VPN account";

    public int Order => 220;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(Statuses, ct))
        {
            db.VpnLog.AddRange(
                rows.Under("accountId", await RecordsAsync(rows, "accountId", ct), Parent).Select(each => EntryOf(each.Row, each.Parent)));
        }

        await foreach (var rows in portal.NewRowsAsync("VPNRoleChange", ct))
        {
            var records = await RecordsAsync(rows, "vpnAccountId", ct);
            var logs = (await db.VpnLog.Among(entry => entry.RecordId, [.. records.Keys]).OrderBy(entry => entry.Number).ToListAsync(ct))
                .ToLookup(entry => entry.RecordId);
            foreach (var changes in rows.Under("vpnAccountId", records, Parent).GroupBy(each => each.Parent, each => each.Row))
            {
                WeaveIn(changes, changes.Key, [.. logs[changes.Key.Id]]);
            }
        }

        await foreach (var rows in portal.NewRowsAsync("VPNAccountComment", ct))
        {
            db.VpnComments.AddRange(rows.Under("accountId", await RecordsAsync(rows, "accountId", ct), Parent).Select(each => new VpnComment
            {
                Id = each.Row.Id,
                RecordId = each.Parent.Id,
                Text = each.Row.Text("comment"),
                Author = each.Row.Actor("author"),
                CreatedAt = each.Row.CreatedAt,
            }));
        }
    }

    private Task<Dictionary<string, VpnRecord>> RecordsAsync(IReadOnlyList<PortalRow> rows, string column, CancellationToken ct) =>
        db.VpnRecords.Among(record => record.Id, rows.Values(column)).ToDictionaryAsync(record => record.Id, ct);

    private VpnLogEntry EntryOf(PortalRow row, VpnRecord record) => new()
    {
        Id = row.Id,
        RecordId = record.Id,
        Number = ++record.LastEntry,
        OldState = row.TextOrNull("oldStatus") is null ? null : VpnRecordsPart.StateOf(run.Report, Statuses, row, "oldStatus"),
        NewState = VpnRecordsPart.StateOf(run.Report, Statuses, row, "newStatus"),
        By = row.Actor("changedBy"),
        Reason = row.TextOrNull("reason"),
        At = row.CreatedAt,
    };

    /// <summary>Puts each change of portal at its place in time, and numbers the log afresh.</summary>
    private void WeaveIn(IEnumerable<PortalRow> changes, VpnRecord record, List<VpnLogEntry> log)
    {
        foreach (var row in changes)
        {
            var place = log.FindLastIndex(entry => entry.At <= row.CreatedAt) + 1;
            var state = place > 0 ? log[place - 1].NewState : record.State;
            log.Insert(place, db.VpnLog.Add(new VpnLogEntry
            {
                Id = row.Id,
                RecordId = record.Id,
                Number = 0,
                OldState = state,
                NewState = state,
                OldPortal = row.Text("previousRole"),
                NewPortal = row.Text("newRole"),
                By = row.Actor("changedBy"),
                Reason = PortalRows.Lines(row.TextOrNull("reason"), row.TextOrNull("notes")),
                At = row.CreatedAt,
            }).Entity);
        }

        record.LastEntry = 0;
        log.ForEach(entry => db.Entry(entry).Property(each => each.Number).CurrentValue = ++record.LastEntry);
    }
}
