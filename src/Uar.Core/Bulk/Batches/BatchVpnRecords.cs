using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Batches;

/// <summary>Makes and deletes the VPN records of a batch, inside the caller's unit of work.</summary>
[Scoped]
public sealed class BatchVpnRecords(UarDb db, VpnChanges changes, DirectGrants grants, IDirectory directory, AuditLog audit)
{
    /// <summary>The record is tied to the account that the batch made for the same person, if there is one.</summary>
    public async Task<(VpnRecord Record, string RequestId)> CreateAsync(AccountBatch batch, BatchRow row, Principal admin, CancellationToken ct)
    {
        // Asked first, so that a refusal leaves no record behind.
        var order = BatchPlanner.OrderOf(row, batch.Description);
        await grants.CheckAsync(order, ct);
        var account = await db.BatchRows
            .Where(other => other.BatchId == batch.Id && other.Kind == BatchRowKind.Directory
                && (other.State == BatchRowState.Done || other.State == BatchRowState.Held)
                && (other.Email == row.Email || other.Username == row.Username))
            .FirstOrDefaultAsync(ct);
        var wanted = new NewVpnRecord(row.Username, row.Name, row.Email, row.Portal!, order.Until)
        {
            Holder = account is null ? null : await directory.FindByIdAsync(account.MadeId!, ct),
            Active = true,
            BatchId = batch.Id,
        };
        var record = await changes.AddAsync(wanted, batch.Description, admin, ct);

        // A record that its account's grant covers gets no grant of its own.
        return (record, db.Tracked<VpnGrant>().SingleOrDefault(own => own.RecordId == record.Id)?.RequestId ?? account!.RequestId!);
    }

    public Task<VpnRecord?> FindAsync(AccountBatch batch, BatchRow row, CancellationToken ct) =>
        db.VpnRecords.SingleOrDefaultAsync(record => record.Username == row.Username && record.BatchId == batch.Id, ct);

    /// <summary>Frees the name. The grants and the audit log remain as evidence.</summary>
    /// <returns>Why the record stays; null when it is deleted.</returns>
    public async Task<string?> DeleteAsync(VpnRecord record, CancellationToken ct)
    {
        var given = await db.VpnGrants.Where(own => own.RecordId == record.Id).ToListAsync(ct);
        var requestIds = given.Select(own => own.RequestId).Append(record.RequestId).OfType<string>().ToList();
        if (await db.HeldGrants.AnyAsync(held => requestIds.Contains(held.RequestId), ct)
            || await db.Grants.AnyAsync(grant => requestIds.Contains(grant.RequestId) && grant.State != GrantState.Ended, ct))
        {
            return "The VPN record has been given other access since.";
        }

        if (record.State == VpnState.Revoked)
        {
            return "The VPN record has been revoked since, and stays so.";
        }

        db.VpnGrants.RemoveRange(given);
        db.VpnLog.RemoveRange(await db.VpnLog.Where(entry => entry.RecordId == record.Id).ToListAsync(ct));
        db.VpnComments.RemoveRange(await db.VpnComments.Where(comment => comment.RecordId == record.Id).ToListAsync(ct));
        db.VpnRecords.Remove(record);
        audit.Record("vpn_record.deleted", record.Target, before: new { record.Username, record.Portal, record.State, record.BatchId });
        return null;
    }
}
