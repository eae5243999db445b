using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Keeps an action from running. Its grants that wait for a second admin go with it.</summary>
[Scoped]
public sealed class StopAction(UarDb db, UnitOfWork work, Gate gate, QueuedActions queue, BatchJournal journal, DirectGrants grants)
{
    public Task<LifecycleAction> CancelAsync(string id, CancellationToken ct) =>
        StopAsync(id, deletes: false, action => action.CanBeCancelled, "Only an action that still waits can be cancelled.", ct);

    public Task<LifecycleAction> DeleteAsync(string id, CancellationToken ct) =>
        StopAsync(id, deletes: true, action => action.CanBeDeleted, "Only a waiting, failed or cancelled action can be deleted.", ct);

    /// <summary>Nobody stops or undoes an action that takes access from them.</summary>
    internal async Task RequireSomeoneElseAsync(LifecycleAction action, Principal admin, CancellationToken ct)
    {
        if (action is { State: not (BatchRowState.Failed or BatchRowState.Skipped or BatchRowState.Undone), TakesAway: true }
            && (action.DirectoryId == admin.DirectoryId
                || (await db.VpnRecords.FindAsync([action.VpnRecordId ?? ""], ct))?.IsHeldBy(admin) == true))
        {
            throw await gate.DenyAsync(Actions.Manage, action.Target, "This action takes access from you. Ask another admin.", ct);
        }
    }

    private Task<LifecycleAction> StopAsync(
        string id, bool deletes, Func<LifecycleAction, bool> fits, string refusal, CancellationToken ct) =>
        work.RunAsync(
            async () =>
            {
                var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Lifecycle, id), ct);
                var action = await queue.OpenAsync(id, ct);
                await RequireSomeoneElseAsync(action, admin, ct);
                var waited = fits(action) ? action.CanBeCancelled : throw RefusalException.Conflict(refusal);
                action.IsDeleted = deletes;
                await journal.MoveAsync(action, waited ? BatchRowState.Skipped : action.State, ct);
                foreach (var requestId in action.RequestIds)
                {
                    await grants.DropHeldAsync(requestId, RequestStatus.Cancelled, "Its lifecycle action was stopped", ct);
                }

                if (waited)
                {
                    journal.Continue(action.Batch);
                }

                return action;
            },
            ct);
}

internal sealed class LifecycleBatchSteps(UarDb db, StopAction stop) : BatchSteps
{
    public override bool Handles(Batch batch) => batch is LifecycleBatch;

    public override async Task RequireMayStopAsync(Batch batch, Principal admin, CancellationToken ct)
    {
        foreach (var action in await db.LifecycleActions.Where(action => action.BatchId == batch.Id).ToListAsync(ct))
        {
            await stop.RequireSomeoneElseAsync(action, admin, ct);
        }
    }
}
