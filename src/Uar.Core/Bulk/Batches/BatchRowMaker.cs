using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

/// <summary>Makes one row's account or VPN record, with its direct grant, inside the caller's unit of work.</summary>
[Scoped]
public sealed class BatchRowMaker(
    UarDb db, BatchAccounts accounts, BatchVpnRecords vpn, DirectGrants grants, BatchJournal journal, TimeProvider clock)
{
    public async Task MakeAsync(AccountBatch batch, BatchRow row, Principal admin, CancellationToken ct)
    {
        try
        {
            await (row.Kind == BatchRowKind.Vpn ? MakeVpnRecordAsync(batch, row, admin, ct) : MakeAccountAsync(batch, row, admin, ct));
        }
        catch (Exception error) when (error is DirectoryRefusedException or (RefusalException and not OutageException))
        {
            journal.Fail(batch, row, error.Message, leftSomething: row.MadeId is not null);
            return;
        }

        var held = (await db.Requests.FindAsync([row.RequestId], ct))!.Status == RequestStatus.PendingSecondAdmin;
        row.MadeAt = clock.GetUtcNow();
        journal.Move(batch, row, held ? BatchRowState.Held : BatchRowState.Done);
        var what = row.Kind == BatchRowKind.Vpn ? "VPN record" : "account";
        journal.Log(batch, row, "created", $"Made the {what} {row.Username}.{(held ? " Its access waits for a second admin." : "")}");
    }

    /// <summary>For a held row whose request has had its answer.</summary>
    public void Settle(AccountBatch batch, BatchRow row)
    {
        var request = row.Request!;
        if (request.Status == RequestStatus.Approved)
        {
            journal.Move(batch, row, BatchRowState.Done);
            journal.Log(batch, row, "confirmed", $"A second admin confirmed {row.Username}.");
        }
        else
        {
            journal.Fail(batch, row, $"Stopped by {request.StoppedBy}: {request.StopReason}", leftSomething: true);
        }
    }

    private async Task MakeAccountAsync(AccountBatch batch, BatchRow row, Principal admin, CancellationToken ct)
    {
        var entry = await accounts.CreateAsync(batch, row, ct);
        row.MadeId = entry.Id;
        var (request, grant) = await grants.GiveAsync(entry, BatchPlanner.OrderOf(row, batch.Description), admin, ct);
        (row.RequestId, row.Until) = (request.Id, grant?.Until ?? row.Until);
    }

    private async Task MakeVpnRecordAsync(AccountBatch batch, BatchRow row, Principal admin, CancellationToken ct)
    {
        var (record, requestId) = await vpn.CreateAsync(batch, row, admin, ct);
        (row.MadeId, row.RequestId, row.Until) = (record.Id, requestId, record.ExpiresAt);
    }
}
