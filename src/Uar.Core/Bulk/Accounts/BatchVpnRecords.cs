using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Makes and deletes the VPN records of a batch, inside the caller's unit of work.</summary>
[Scoped]
public sealed class BatchVpnRecords(UarDb db, VpnChanges changes, IDirectory directory, AuditLog audit)
{
    /// <summary>The record is tied to the account that the batch made for the same person, if there is one.</summary>
    public async Task CreateAsync(AccountRow row, Principal admin, CancellationToken ct)
    {
        var batch = row.Batch;
        var account = await db.AccountRows.Include(other => other.Request)
            .Where(other => other.BatchId == batch.Id && other.Kind == AccountRowKind.Directory && UndoRows.Applied.Contains(other.State)
                && (other.Email == row.Email || other.Username == row.Username))
            .FirstOrDefaultAsync(ct);
        var wanted = new NewVpnRecord(row.Username, row.Name, row.Email, row.Portal!, DirectOrder.Typed(row.Until))
        {
            Holder = account is null ? null : await directory.FindByIdAsync(account.MadeId!, ct),
            Active = true,
            BatchId = batch.Id,
        };
        var record = await changes.AddAsync(wanted, batch.Description, admin, ct);

        (row.MadeId, row.PersonId, row.Until) = (record.Id, record.PersonId, record.ExpiresAt);

        // A record that its account's grant covers gets no grant of its own.
        if (!db.Tracked<VpnGrant>().Exists(own => own.RecordId == record.Id))
        {
            (row.RequestId, row.RequestIds) = (account!.RequestId, [.. account.RequestIds]);
        }
    }

    /// <summary>Frees the name. The grants and the audit log remain as evidence.</summary>
    /// <returns>Why the record stays; null when it is deleted.</returns>
    public async Task<string?> DeleteAsync(string? recordId, CancellationToken ct)
    {
        if (recordId is null || await db.VpnRecords.FindAsync([recordId], ct) is not { } record)
        {
            return null;
        }
        var given = await db.VpnGrants.Where(own => own.RecordId == record.Id).ToListAsync(ct);
        var requestIds = given.Select(own => own.RequestId).Append(record.RequestId).OfType<string>().ToList();
        if (await db.HeldGrants.AnyAsync(held => requestIds.Contains(held.RequestId), ct)
            || await db.Grants.AnyAsync(grant => requestIds.Contains(grant.RequestId) && grant.State != GrantState.Ended, ct))
        {
            return "The VPN record has been given other access since.";
        }

        if (record.State == VpnState.Active)
        {
            return "The VPN record has been activated since.";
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
