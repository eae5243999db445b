using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Members;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Bulk.Batches;

/// <summary>The steps of stopping and undoing, inside the runner's unit of work. Each says whether it found any row to take.</summary>
[Scoped]
internal sealed class UndoRows(
    UarDb db,
    UnitOfWork work,
    BatchKinds kinds,
    BatchJournal journal,
    RowRefusals refusals,
    SettleRows settle,
    AccessPreloader access,
    DirectGrants direct,
    AddMember additions,
    GrantLedger ledger,
    Entitlements entitlements,
    Intents intents,
    BatchAccounts accounts)
{
    private const int RowsAtATime = 100;

    /// <summary>The states of rows that have changed something.</summary>
    public static readonly BatchRowState[] Applied =
        [BatchRowState.Held, BatchRowState.Confirming, BatchRowState.Done, BatchRowState.Blocked];

    public async Task<bool> SkipAsync(Batch batch, CancellationToken ct)
    {
        var rows = await db.RowsOf(batch, BatchRowState.Waiting).ToListAsync(ct);

        // The first waiting rows may have had their accounts created by a step that never committed.
        var begun = rows.FirstAlike(kinds).Where(row => row.ActsOutside).ToHashSet();
        rows.AddRange(batch.IsScheduled ? await db.RowsOf(batch, BatchRowState.Planned).ToListAsync(ct) : []);
        foreach (var row in rows)
        {
            await (row.MadeAt is null
                ? journal.MoveAsync(row, begun.Contains(row) ? BatchRowState.Undoing : BatchRowState.Skipped, ct)
                : journal.FailAsync(row, "The batch was stopped before this row's retry.", BatchRowState.Blocked, ct));
        }

        return rows.Count > 0;
    }

    public async Task<bool> EndAccessAsync(Batch batch, CancellationToken ct)
    {
        var rows = await db.BatchRows.Where(row => row.BatchId == batch.Id && Applied.Contains(row.State))
            .OrderBy(row => row.State).ThenBy(row => row.Stage).ThenBy(row => row.Number).Take(RowsAtATime).ToListAsync(ct);
        List<string> ids = [.. rows.Where(row => !row.TakesAway).SelectMany(row => row.RequestIds)];
        var reason = batch.CancelReason ?? "the batch was undone";
        await access.PreloadAsync(rows.Select(row => row.PersonId), ct);
        foreach (var id in await db.HeldGrants.Among(held => held.RequestId, ids).Select(held => held.RequestId).ToListAsync(ct))
        {
            await direct.DropHeldAsync(id, RequestStatus.Cancelled, reason, ct);
        }

        await additions.TakeBackAsync(batch is MemberBatch { IsByOwner: true } ? ids : [], reason, ct);
        await db.Requests.Among(request => request.Id, ids).LoadAsync(ct);
        var grants = await db.Grants.Among(grant => grant.CurrentRequestId, ids).ToListAsync(ct);
        foreach (var row in rows)
        {
            foreach (var grant in grants.Where(grant => row.RequestIds.Contains(grant.RequestId)))
            {
                await EndAsync(row, grant, reason, ct);
            }

            await journal.MoveAsync(row, BatchRowState.Undoing, ct);
        }

        return rows.Count > 0;
    }

    /// <summary>Undoes the next rows. A row that created nothing first waits until the targets confirm that its access is gone.</summary>
    public async Task<bool> TakeBackAsync(Batch batch, int size, Principal admin, CancellationToken ct)
    {
        var ready = db.WhoseWaitIsOver(db.RowsOf(batch, BatchRowState.Undoing))
            .OrderByDescending(row => row.Stage).ThenByDescending(row => row.Number);
        var rows = (await ready.Take(size).ToListAsync(ct)).FirstAlike(kinds);
        var obstacles = await settle.ObstaclesAsync(rows.FindAll(row => row is { MadeId: null, AwaitedTarget: null }), ct);
        await refusals.ForEachAsync(rows, TakeAsync, (row, cause) => CloseAsync(row, cause, ct));
        return rows.Count > 0;

        async Task TakeAsync(BatchRow row)
        {
            var before = row.RequestId;
            var objection = await kinds.Of(row).TakeBackAsync(row, admin, ct);

            // A row that has just restored a grant stays open until the targets confirm it, and is then taken again.
            await (objection is null && row.RequestId != before ? Task.CompletedTask : CloseAsync(row, objection ?? obstacles(row), ct));
        }
    }

    /// <summary>
    /// Finds accounts that a replaced job created after the undo had looked for them, and has them undone too. That can happen because a
    /// cancellation does not wait for a failing job.
    /// </summary>
    public async Task UndoLateAccountsAsync(RunBatch job, CancellationToken ct)
    {
        foreach (var row in await InterruptedAsync(job, ct))
        {
            if (row.State == BatchRowState.Undoing)
            {
                // Makes a concurrent undo step fail its commit, so that it looks for the account again.
                row.Batch.Touch();
            }
            else if (await accounts.FindAsync(row, ct) is not null)
            {
                await journal.MoveAsync(row, BatchRowState.Undoing, ct);
                row.Batch.State = row.Batch.State is BatchState.Cancelled or BatchState.Failed ? BatchState.Undoing : row.Batch.State;
                journal.Continue(row.Batch);
            }
        }
    }

    /// <summary>The account rows that the job was working on when its batch was cancelled. Empty until the undo has reached them.</summary>
    public async Task<List<AccountRow>> InterruptedAsync(RunBatch job, CancellationToken ct)
    {
        var next = await db.AccountRows.Include(row => row.Batch)
            .Where(row => row.BatchId == job.BatchId && row.Kind == AccountRowKind.Directory && row.MadeAt == null && row.Error == null)
            .OrderBy(row => row.Number).Take(AccountRowSteps.MostAtATime).ToListAsync(ct);
        return next.FindAll(row => row.State is BatchRowState.Undoing or BatchRowState.Skipped or BatchRowState.Undone);
    }

    private async Task EndAsync(BatchRow row, Grant grant, string reason, CancellationToken ct)
    {
        // A suspended grant would be restored when its holder returns, but an undone one must not be.
        grant.IsSuspended = false;
        if (grant.State == GrantState.Ended)
        {
            return;
        }

        var assignments = await intents.LoadAsync(grant.PersonId, grant.RequestId, ct);

        // Leaves in place what the person had before. In a named target, that includes any membership that Uar has not read yet.
        assignments.FindAll(each => grant.Entitlements.Exists(own => own.Id == each.EntitlementId)
            && (each.Member is null || each.TakenOverBy == grant.RequestId || row.FormerGroups.Contains(each.EntitlementId)))
            .ForEach(each => intents.LetGo(each, grant.RequestId));
        foreach (var group in row.FormerGroups)
        {
            var entitlement = await entitlements.FindAsync(TargetKeys.Directory, group, ct);
            assignments.FindAll(each => each.Entitlement == entitlement).ForEach(each => intents.LetGo(each, grant.RequestId));
        }

        await ledger.EndAsync(grant, reason, ct);
        if (row is { InvitedAt: not null, Email: { } address })
        {
            work.Enqueue(new OutgoingMail(address, "access-revoked", grant.RequestId) { Values = { ["reason"] = reason } });
        }
    }

    private Task CloseAsync(BatchRow row, string? objection, CancellationToken ct)
    {
        row.Note = objection;
        var state = objection is not null ? BatchRowState.Kept
            : row.Error is not null ? BatchRowState.Failed
            : (row.MadeId is not null || row.MadeAt is not null) ? BatchRowState.Undone
            : BatchRowState.Skipped;
        return journal.MoveAsync(row, state, ct);
    }
}
