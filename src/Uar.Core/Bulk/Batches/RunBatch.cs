using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>Takes one step of a batch and queues the next. A batch has one job at a time, so an undo never races with its rows.</summary>
/// <param name="Size">How many rows the step may take. It doubles while all goes well, and is 1 again after a row has failed.</param>
[JobName("batch.run")]
public sealed record RunBatch(string BatchId, int Turn, int Size = 1) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

/// <summary>Runs batches of every kind. It only chooses the next step; what a row does is in its <see cref="RowSteps{TRow}"/>.</summary>
internal sealed class RunBatchHandler(
    UarDb db,
    UnitOfWork work,
    Caller caller,
    BatchKinds kinds,
    BatchJournal journal,
    RowRefusals refusals,
    ApplyRows apply,
    SettleRows settle,
    UndoRows undo,
    FinishBatch finish) : JobHandler<RunBatch>
{
    private const int LargestSize = 128;

    protected override async Task RunAsync(RunBatch job, CancellationToken ct)
    {
        if (await refusals.RunAsync(() => StepAsync(job, ct), ct) is { } planning)
        {
            await kinds.Of(planning).PlanAsync(job, ct);
        }
    }

    protected override async Task<FailedJob?> GiveUpAsync(RunBatch job, Exception error, CancellationToken ct)
    {
        if (await journal.BatchOfAsync(job, ct) is not { } batch)
        {
            return await undo.InterruptedAsync(job, ct) is [var row, ..]
                ? new FailedJob($"The cancelled batch \"{row.Batch.Description}\" may have left the account {row.Username}")
                : null;
        }

        var next = await db.RowsOf(batch, BatchRowState.Waiting).Take(LargestSize).ToListAsync(ct);
        if (error is not OutageException && !Databases.IsOutage(error) && await GoOnWithoutAsync(batch, next, job.Size, error, ct))
        {
            return null;
        }

        batch.Problem = error is OutageException outage ? outage.Diagnosis : error.Message;
        return new FailedJob($"The batch \"{batch.Description}\" cannot go on")
        {
            MustSucceed = batch.State == BatchState.Undoing || next.Exists(row => row.TakesAway),
        };
    }

    /// <summary>
    /// Handles an unexpected error: retries with a single row and then fails that row, so the rest go on. An error in planning stops the
    /// batch.
    /// </summary>
    /// <returns>False when the error belongs to neither a row nor the planning.</returns>
    private async Task<bool> GoOnWithoutAsync(Batch batch, List<BatchRow> next, int size, Exception error, CancellationToken ct)
    {
        var cause = $"Something went wrong on our side: {error.GetBaseException().Message}";
        if (batch.CancelledBy is not null || batch.State == BatchState.Undoing || (next.Count == 0 && batch.State != BatchState.Planning))
        {
            return false;
        }

        if (batch.State == BatchState.Planning)
        {
            (batch.CancelledBy, batch.CancelReason) = (Channels.System, cause);
        }
        else if (size == 1)
        {
            await apply.FailAsync(next[0], cause, ct);
        }

        journal.Continue(batch);
        return true;
    }

    /// <returns>The batch, if its step is to plan.</returns>
    private async Task<Batch?> StepAsync(RunBatch job, CancellationToken ct)
    {
        if (await journal.BatchOfAsync(job, ct) is not { } batch)
        {
            await undo.UndoLateAccountsAsync(job, ct);
            return null;
        }

        if (batch is { State: BatchState.Planning, CancelledBy: null })
        {
            return batch;
        }

        if (batch is { AllOrNothing: true, Failed: > 0, State: not BatchState.Undoing })
        {
            batch.State = BatchState.Undoing;
            journal.Log(batch, "batch_rollback_started", "A row failed, so the whole batch is undone.", succeeded: false);
        }

        work.IsBulk = batch.Total > 1;
        if (await TakeRowsAsync(batch, job.Size, ct) || await finish.RunAsync(batch, ActAsAdminOf(batch), ct))
        {
            journal.Continue(batch, refusals.AreNone ? Math.Min(2 * job.Size, LargestSize) : 1);
        }

        return null;
    }

    /// <returns>False when no row has a step to take now.</returns>
    private async Task<bool> TakeRowsAsync(Batch batch, int size, CancellationToken ct)
    {
        if (batch is { CancelledBy: null, State: not BatchState.Undoing }
            && await kinds.Of(batch).ObjectionAsync(batch, ct) is { } objection)
        {
            (batch.CancelledBy, batch.CancelReason) = (Channels.System, objection);
        }

        var admin = ActAsAdminOf(batch);
        if (batch.State == BatchState.Undoing)
        {
            // All access ends first, as that needs no directory. Only then is anything deleted.
            return await undo.SkipAsync(batch, ct) || await undo.EndAccessAsync(batch, ct)
                || await undo.TakeBackAsync(batch, size, admin, ct);
        }

        batch.State = BatchState.Running;
        var settled = await settle.RunAsync(batch, ct);
        var begun = batch.CancelledBy is null ? await apply.RunAsync(batch, size, admin, ct) : await undo.SkipAsync(batch, ct);
        return settled || begun || await undo.TakeBackAsync(batch, size, admin, ct);
    }

    private Principal ActAsAdminOf(Batch batch)
    {
        var admin = batch.CancelledBy is { } canceller
            ? Principal.Stranger with { Username = canceller, DirectoryId = batch.CancellerId ?? "", Name = canceller }
            : batch.Admin;
        caller.Identify(admin);
        caller.Channel = batch is { CancelledBy: null, Channel: not Channels.Imported } ? batch.Channel : Channels.System;
        return admin;
    }
}
