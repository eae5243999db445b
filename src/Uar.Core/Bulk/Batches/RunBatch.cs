using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

/// <summary>Takes one step of a batch and queues the next. One row at a time, so that an undo never races with the making.</summary>
[JobName("batch.run")]
public sealed record RunBatch(string BatchId, int Turn) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class RunBatchHandler(
    UarDb db,
    UnitOfWork work,
    Caller caller,
    BatchAccounts accounts,
    BatchRowMaker maker,
    BatchRowUndoer undoer,
    BatchJournal journal,
    Invitations invitations,
    AuditLog audit,
    TimeProvider clock) : JobHandler<RunBatch>
{
    private const int InvitationsAtATime = 500;

    protected override Task RunAsync(RunBatch job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await FindAsync(job, ct) is not { } batch)
            {
                await CatchStragglerAsync(job, ct);
                return;
            }

            var admin = ActAsAdminOf(batch);
            if (batch is { AllOrNothing: true, Failed: > 0, State: not BatchState.Undoing })
            {
                batch.State = BatchState.Undoing;
                journal.Log(batch, "batch_rollback_started", "A row failed, so the whole batch is undone.", succeeded: false);
            }

            if (batch.State == BatchState.Undoing ? await UndoNextAsync(batch, ct) : await MakeNextAsync(batch, admin, ct))
            {
                journal.Continue(batch);
            }
            else
            {
                await FinishAsync(batch, ct);
            }
        },
        ct);

    protected override async Task<FailedJob?> GiveUpAsync(RunBatch job, Exception error, CancellationToken ct)
    {
        if (await FindAsync(job, ct) is not { } batch)
        {
            return await InterruptedRowAsync(job, ct) is { } row
                ? new FailedJob($"The undone batch \"{row.Batch!.Description}\" may have left the account {row.Username}")
                : null;
        }

        batch.Problem = error is OutageException outage ? outage.Diagnosis : error.Message;
        return new FailedJob($"The batch \"{batch.Description}\" cannot go on") { MustSucceed = batch.State == BatchState.Undoing };
    }

    private Task<AccountBatch?> FindAsync(RunBatch job, CancellationToken ct) =>
        db.Batches.SingleOrDefaultAsync(batch => batch.Id == job.BatchId && batch.Turn == job.Turn, ct);

    /// <summary>
    /// A cancel does not wait for a job that has been failing. That job may get its account after the undo has looked for it, so
    /// once it finds itself replaced, it looks again.
    /// </summary>
    private async Task CatchStragglerAsync(RunBatch job, CancellationToken ct)
    {
        if (await InterruptedRowAsync(job, ct) is not { Batch: { } batch } row)
        {
            return;
        }

        if (row.State == BatchRowState.Undoing)
        {
            // An undo that is looking right now loses the race, and looks again.
            batch.Touch();
        }
        else if (await accounts.FindAsync(batch, row, ct) is not null)
        {
            journal.Move(batch, row, BatchRowState.Undoing);
            batch.State = BatchState.Undoing;
            journal.Continue(batch);
        }
    }

    /// <summary>The account that was next to be made when the batch was stopped. Null until the undo has come to it.</summary>
    private async Task<BatchRow?> InterruptedRowAsync(RunBatch job, CancellationToken ct)
    {
        var next = await db.BatchRows.Include(row => row.Batch)
            .Where(row => row.BatchId == job.BatchId && row.Kind == BatchRowKind.Directory && row.MadeAt == null && row.Error == null)
            .OrderBy(row => row.Number).FirstOrDefaultAsync(ct);
        return next is { State: BatchRowState.Undoing or BatchRowState.Skipped or BatchRowState.Undone } ? next : null;
    }

    /// <summary>The admin was checked when they gave the order. This only puts their name to what follows from it.</summary>
    private Principal ActAsAdminOf(AccountBatch batch)
    {
        var admin = batch.CancelledBy is { } canceller
            ? Principal.Stranger with { Username = canceller, Name = canceller }
            : Principal.Stranger with
            {
                Username = batch.CreatedBy,
                DirectoryId = batch.CreatorId ?? "",
                Name = batch.CreatorName ?? batch.CreatedBy,
            };
        caller.Identify(admin);
        caller.Channel = batch.CancelledBy is null ? batch.Channel : Channels.System;
        return admin;
    }

    private IQueryable<BatchRow> Rows(AccountBatch batch, BatchRowState state) =>
        db.BatchRows.Where(row => row.BatchId == batch.Id && row.State == state).OrderBy(row => row.Kind).ThenBy(row => row.Number);

    private async Task<bool> MakeNextAsync(AccountBatch batch, Principal admin, CancellationToken ct)
    {
        batch.State = BatchState.Running;
        if (await Rows(batch, BatchRowState.Waiting).FirstOrDefaultAsync(ct) is { } waiting)
        {
            await maker.MakeAsync(batch, waiting, admin, ct);
            return true;
        }

        var held = Rows(batch, BatchRowState.Held).Include(row => row.Request);
        var answered = await held.Where(row => row.Request!.Status != RequestStatus.PendingSecondAdmin).ToListAsync(ct);
        answered.ForEach(row => maker.Settle(batch, row));
        return answered.Count > 0 || await RemoveNextAsync(batch, ct);
    }

    /// <summary>All access ends first, as that needs no directory. Only then is anything deleted.</summary>
    private async Task<bool> UndoNextAsync(AccountBatch batch, CancellationToken ct)
    {
        if (await Rows(batch, BatchRowState.Waiting).ToListAsync(ct) is [var first, .. var rest])
        {
            // The first may have got its account in a step that never committed.
            journal.Move(batch, first, BatchRowState.Undoing);
            rest.ForEach(row => journal.Move(batch, row, BatchRowState.Skipped));
            return true;
        }

        var given = await Rows(batch, BatchRowState.Done).FirstOrDefaultAsync(ct) ?? await Rows(batch, BatchRowState.Held).FirstOrDefaultAsync(ct);
        if (given is null)
        {
            return await RemoveNextAsync(batch, ct);
        }

        await undoer.EndAccessAsync(batch, given, ct);
        return true;
    }

    private async Task<bool> RemoveNextAsync(AccountBatch batch, CancellationToken ct)
    {
        // VPN records go first: an account that still has one is not deleted.
        var rows = Rows(batch, BatchRowState.Undoing).OrderByDescending(each => each.Kind).ThenBy(each => each.Number);
        if (await rows.FirstOrDefaultAsync(ct) is not { } row)
        {
            return false;
        }

        await undoer.RemoveAsync(batch, row, ct);
        return true;
    }

    private async Task FinishAsync(AccountBatch batch, CancellationToken ct)
    {
        (batch.UpdatedAt, batch.Problem) = (clock.GetUtcNow(), null);
        batch.Turn++;
        var held = await Rows(batch, BatchRowState.Held).AnyAsync(ct);
        if (!(held && batch.AllOrNothing) && await InviteAsync(batch, ct) == InvitationsAtATime)
        {
            journal.Continue(batch);
            return;
        }

        if (held)
        {
            batch.State = BatchState.Held;
            return;
        }

        var kept = await Rows(batch, BatchRowState.Kept).CountAsync(ct);
        if (batch.State == BatchState.Undoing)
        {
            var action = $"batch_{(batch.CancelledBy is null ? "rollback" : "cancellation")}_{(kept == 0 ? "completed" : "partial")}";
            journal.Log(batch, action, kept == 0 ? "The batch is undone." : $"All its access has ended. Not deleted: {kept}.", kept == 0);
        }
        else
        {
            journal.Log(batch, "batch_completed", $"Finished: {batch.Succeeded} made, {batch.Failed} failed.", batch.Failed == 0);
        }

        batch.CompletedAt = batch.UpdatedAt;
        batch.State = batch switch
        {
            { CancelledBy: not null } => BatchState.Cancelled,
            { Succeeded: 0 } => BatchState.Failed,
            { Failed: > 0 } => BatchState.Partial,
            _ => BatchState.Completed,
        };
        audit.Record("batch.finished", batch.Target, new { batch.State, batch.Succeeded, batch.Failed, kept });
    }

    /// <summary>Only at the end, so that nobody hears of a batch that was stopped halfway.</summary>
    private async Task<int> InviteAsync(AccountBatch batch, CancellationToken ct)
    {
        var rows = await Rows(batch, BatchRowState.Done).Include(row => row.Request!.Account)
            .Where(row => row.Kind == BatchRowKind.Directory && row.InvitedAt == null && row.RequestId != null)
            .Take(InvitationsAtATime).ToListAsync(ct);
        var requestIds = rows.ConvertAll(row => row.RequestId);
        var grants = await db.Grants.Where(grant => requestIds.Contains(grant.CurrentRequestId)).ToDictionaryAsync(grant => grant.RequestId, ct);
        foreach (var row in rows)
        {
            invitations.Send(row.Request!, grants.GetValueOrDefault(row.RequestId!));
            row.InvitedAt = clock.GetUtcNow();
        }

        if (rows.Count > 0)
        {
            journal.Log(batch, "invitations_queued", $"Links to choose a password are on their way: {rows.Count}.");
        }

        return rows.Count;
    }
}
