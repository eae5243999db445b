using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>Makes a pending record of a matched row, and deletes it again.</summary>
internal sealed class VpnImportRowSteps(UarDb db, VpnChanges changes, BatchVpnRecords records) : RowSteps<VpnImportRow>
{
    protected override async Task<BatchRowState> ApplyAsync(VpnImportRow row, Principal admin, CancellationToken ct)
    {
        row.MadeId = (await changes.AddAsync(row.AsRecord((VpnImport)row.Batch), $"Imported from {row.Batch.Description}", admin, ct)).Id;
        return BatchRowState.Done;
    }

    protected override async Task<string?> TakeBackAsync(VpnImportRow row, Principal admin, CancellationToken ct)
    {
        var wasUsed = await db.VpnRecords.AnyAsync(record => record.Id == row.MadeId
            && (record.State != VpnState.Pending || record.RequestId != null || db.VpnGrants.Any(own => own.RecordId == record.Id)), ct);
        var objection = wasUsed ? "The VPN record has been put to use or changed since." : await records.DeleteAsync(row.MadeId, ct);
        (row.MadeId, row.InvitedAt) = objection is null ? (null, null) : (row.MadeId, row.InvitedAt);
        return objection;
    }
}
