using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Reading;

namespace Uar.Core.Bulk.Lifecycle;

public enum LifecycleBatchState
{
    Processing,
    Completed,
    Partial,
    Failed,
}

/// <param name="Open">Actions that run, or still wait.</param>
public sealed record LifecycleProgress(
    LifecycleBatch Batch, IReadOnlyList<LifecycleAction> FirstActions, int Completed, int Failed, int Open)
{
    public LifecycleBatchState State => Open > 0 ? LifecycleBatchState.Processing
        : Completed == 0 ? LifecycleBatchState.Failed
        : Completed == Batch.Total ? LifecycleBatchState.Completed
        : LifecycleBatchState.Partial;
}

/// <summary>Batches of actions as the portal's API shows them.</summary>
[Scoped]
public sealed class ViewLifecycleBatches(UarDb db, Gate gate)
{
    private const int ActionsShown = 10;

    private static readonly BatchRowState[] Open = LifecycleAction.StatesOf(
        LifecycleState.Queued, LifecycleState.Processing, LifecycleState.Pending);

    private static readonly SortKeys<LifecycleBatch> SortKeys = new()
    {
        ["created"] = batch => batch.CreatedAt,
        ["id"] = batch => batch.Id,
        ["description"] = batch => batch.Description,
    };

    public async Task<Paged<LifecycleProgress>> ListAsync(string? state, string? label, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Lifecycle), ct);
        var wanted = LifecycleOrder.Reference(label, "label");
        var batches = db.LifecycleBatches.AsNoTracking().Where(batch => batch.Label != null && (wanted == null || batch.Label == wanted));
        var open = db.BatchRows.Where(row => Open.Contains(row.State));
        var ended = batches.Where(batch => !open.Any(row => row.BatchId == batch.Id));
        batches = UserText.Named<LifecycleBatchState>(state, "status") switch
        {
            LifecycleBatchState.Processing => batches.Where(batch => open.Any(row => row.BatchId == batch.Id)),
            LifecycleBatchState.Completed => ended.Where(batch => batch.Succeeded > 0 && batch.Succeeded == batch.Total),
            LifecycleBatchState.Partial => ended.Where(batch => batch.Succeeded > 0 && batch.Succeeded < batch.Total),
            LifecycleBatchState.Failed => ended.Where(batch => batch.Succeeded == 0),
            _ => batches,
        };
        var page = await paging.ApplyAsync(batches, SortKeys, ct);
        var progress = await ProgressAsync(page.Items.Select(batch => batch.Id), ct);
        return page.Select(batch => progress[batch.Id]);
    }

    /// <summary>Each batch's progress, by id. Unknown ids and the batches of singly ordered actions are left out.</summary>
    public async Task<IReadOnlyDictionary<string, LifecycleProgress>> ProgressAsync(IEnumerable<string> batchIds, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Lifecycle), ct);
        var batches = await db.LifecycleBatches.AsNoTracking().Among(batch => batch.Id, [.. batchIds]).Where(batch => batch.Label != null)
            .ToListAsync(ct);
        var actions = db.LifecycleActions.AsNoTracking().Among(action => action.BatchId, batches.ConvertAll(batch => batch.Id));
        var first = (await actions.Where(action => action.Number <= ActionsShown).OrderBy(action => action.Number).ToListAsync(ct))
            .ToLookup(action => action.BatchId);
        var statuses = (await actions.Where(action => !action.IsDeleted)
            .Select(action => new { action.BatchId, action.State }).ToListAsync(ct))
            .ToLookup(action => action.BatchId, action => action.State);
        return batches.ToDictionary(batch => batch.Id, batch => new LifecycleProgress(
            batch,
            [.. first[batch.Id]],
            batch.Succeeded,
            statuses[batch.Id].Count(state => LifecycleAction.StatusOf(state) == LifecycleState.Failed),
            statuses[batch.Id].Count(Open.Contains)));
    }
}
