using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

/// <summary>Takes one row back, in two steps that each run inside the caller's unit of work.</summary>
[Scoped]
public sealed class BatchRowUndoer(
    UarDb db, UnitOfWork work, BatchAccounts accounts, BatchVpnRecords vpn, DirectGrants grants, GrantLedger ledger, BatchJournal journal)
{
    public async Task EndAccessAsync(AccountBatch batch, BatchRow row, CancellationToken ct)
    {
        journal.Move(batch, row, BatchRowState.Undoing);
        if (row.RequestId is null)
        {
            return;
        }

        var reason = batch.CancelReason ?? "the batch was undone";
        await grants.DropHeldAsync(row.RequestId, RequestStatus.Cancelled, reason, ct);
        var grant = await db.Grants.SingleOrDefaultAsync(each => each.CurrentRequestId == row.RequestId, ct);

        // Its holder's return must not bring back what was undone.
        grant?.IsSuspended = false;
        if (grant is { State: not GrantState.Ended })
        {
            await ledger.EndAsync(grant, reason, ct);
            if (row is { InvitedAt: not null, Email: { } address })
            {
                work.Enqueue(new OutgoingMail(address, "access-revoked", row.RequestId) { Values = { ["reason"] = reason } });
            }
        }
    }

    public async Task RemoveAsync(AccountBatch batch, BatchRow row, CancellationToken ct)
    {
        var (found, objection) = row.Kind == BatchRowKind.Vpn ? await RemoveVpnRecordAsync(batch, row, ct) : await RemoveAccountAsync(batch, row, ct);
        row.Note = objection;
        journal.Move(
            batch,
            row,
            objection is not null ? BatchRowState.Kept
            : row.Error is not null ? BatchRowState.Failed
            : found || row.MadeAt is not null ? BatchRowState.Undone
            : BatchRowState.Skipped);
        if (objection is not null)
        {
            journal.Log(batch, row, "kept", $"{row.Username} was not deleted. {objection}", succeeded: false);
        }
        else if (found || row.MadeAt is not null)
        {
            journal.Log(batch, row, "deleted", found ? $"Deleted {row.Username}." : $"{row.Username} is gone.");
        }
    }

    private async Task<(bool Found, string? Objection)> RemoveAccountAsync(AccountBatch batch, BatchRow row, CancellationToken ct) =>
        await accounts.FindAsync(batch, row, ct) is { } entry ? (true, await accounts.DeleteAsync(batch, row, entry, ct)) : (false, null);

    private async Task<(bool Found, string? Objection)> RemoveVpnRecordAsync(AccountBatch batch, BatchRow row, CancellationToken ct) =>
        await vpn.FindAsync(batch, row, ct) is { } record ? (true, await vpn.DeleteAsync(record, ct)) : (false, null);
}
