using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Portal.Importing.Portal;

/// <summary>VPN records, in the state that the portal had them in. Only an admin or an approval switches on one that was off.</summary>
internal sealed class VpnRecordsPart(UarDb db, ImportRun run, ImportedAccounts accounts, OldVpnGrants grants) : IPortalPart
{
    private const string Records = "VPNAccount";

    public int Order => 210;

    public static VpnState StateOf(ImportReport report, string table, PortalRow row, string column) => row.Key(column) switch
    {
        "pending_faculty" => VpnState.Pending,
        "deleted" => VpnState.Disabled,
        _ => row.Named<VpnState>(column) ?? report.Unknown(table, row, column, VpnState.Disabled),
    };

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await grants.ReadActivationsAsync(portal, ct);
        await foreach (var rows in portal.NewRowsAsync(Records, ct))
        {
            await AddAsync(rows, ct);
        }
    }

    private async Task AddAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct)
    {
        var names = await db.VpnRecords.Among(record => record.Username, [.. rows.Select(row => row.Key("username"))])
            .Select(record => record.Username).ToHashSetAsync(ct);
        var requests = await db.Requests.AsNoTracking().Include(request => request.Account)
            .Among(request => request.Id, rows.Values("accessRequestId"))
            .ToDictionaryAsync(request => request.Id, ct);
        var batchIds = await db.Batches.Among(batch => batch.Id, rows.Values("batchId")).Select(batch => batch.Id).ToHashSetAsync(ct);
        var batchRows = (await db.AccountRows.Include(row => row.Batch).Among(row => row.BatchId, [.. batchIds]).ToListAsync(ct))
            .ToLookup(row => row.BatchId);
        await grants.LoadAsync(
            [.. requests.Keys, .. batchRows.SelectMany(batch => batch).Select(row => row.RequestId).OfType<string>()], ct);
        foreach (var row in rows)
        {
            var record = db.VpnRecords.Add(RecordOf(row, names, run.Report.Reference(Records, row, "batchId", batchIds))).Entity;
            record.RequestId = run.Report.Reference(Records, row, "accessRequestId", requests.Keys);
            var request = record.RequestId is null ? null : requests[record.RequestId];
            var siblings = batchRows[record.BatchId ?? ""].ToList();
            var ofAccount = siblings.Find(other => other is { Kind: AccountRowKind.Directory, State: BatchRowState.Done }
                && (other.Username == record.Username || (other.Email is not null && other.Email == record.Email)));
            FindHolder(record, request, ofAccount);

            var own = siblings.Find(
                other => other is { Kind: AccountRowKind.Vpn, State: not BatchRowState.Failed } && other.Username == record.Username);
            var restsOn = grants.Settle(record, ofAccount?.RequestId, own?.Batch);
            if (own is not null)
            {
                (own.MadeId, own.RequestId, own.RequestIds, own.Portal) =
                    (record.Id, restsOn, restsOn is null ? [] : [restsOn], record.Portal);
            }
        }
    }

    private void FindHolder(VpnRecord record, Request? request, AccountRow? ofAccount)
    {
        if (request is { Account: not null, PersonId: { } personId })
        {
            record.BelongTo(db.People.Find(personId)!);
        }
        else if (accounts.Find(ofAccount?.Username ?? record.DirectoryUsername ?? record.Username) is { } entry
            && (entry.Id == ofAccount?.MadeId || (entry.Email is not null && entry.Email == record.Email)))
        {
            record.BelongTo(db.People.Find(accounts.PersonOf(entry))!);
        }
    }

    private VpnRecord RecordOf(PortalRow row, HashSet<string> names, string? batchId)
    {
        var (username, state) = (row.Key("username"), StateOf(run.Report, Records, row, "status"));
        var clashes = !names.Add(username);
        if (clashes)
        {
            run.Report.Note(
                "VPN names were taken, as Uar ignores case. The later record has its id added to its name, and is not active.", username);
            (username, state) = ($"{username}.{row.Id}".ToLowerInvariant(), state == VpnState.Revoked ? state : VpnState.Disabled);
        }

        return new VpnRecord
        {
            Id = row.Id,
            Username = username,
            Name = PortalRows.Cut(row.TextOrNull("name") ?? username),
            Email = row.TextOrNull("email") is null ? null : row.Key("email"),
            Portal = VpnPortals.All.FirstOrDefault(name => name.Equals(row.Key("portalType"), StringComparison.OrdinalIgnoreCase))
                ?? run.Report.Unknown(Records, row, "portalType", row.Flag("isInternal") ? VpnPortals.Limited : VpnPortals.External),
            State = state,
            IsKeptOff = state != VpnState.Active,
            ExpiresAt = row.TimeOrNull("expiresAt"),
            ChosenEnd = row.TimeOrNull("expiresAt"),
            DirectoryUsername = row.Lower("adUsername"),
            BatchId = batchId,
            ImportId = row.TextOrNull("importId") is { } importId ? PortalRows.Cut(importId) : null,
            Notes = PortalRows.Lines(
                row.TextOrNull("notes"),
                clashes ? $"In the portal it was named {row.Text("username")}, and was {row.Text("status")}." : null,
                row.Text("name").Length > PortalRows.LongestKey ? $"Full name: {row.Text("name")}" : null),
            FacultyApproved = row.Flag("createdByFaculty"),
            FacultyApprovedAt = row.TimeOrNull("facultyCreatedAt"),
            DisabledAt = row.TimeOrNull("disabledAt"),
            DisabledBy = row.Lower("disabledBy"),
            DisabledReason = row.TextOrNull("disabledReason"),
            RevokedAt = row.TimeOrNull("revokedAt"),
            RevokedBy = row.Lower("revokedBy"),
            RevokedReason = row.TextOrNull("revokedReason"),
            CanRestore = row.Flag("canRestore"),
            RestoredAt = row.TimeOrNull("restoredAt"),
            RestoredBy = row.Lower("restoredBy"),
            CreatedBy = row.Actor("createdBy"),
            CreatedAt = row.CreatedAt,
            UpdatedAt = row.UpdatedAt,
        };
    }
}
