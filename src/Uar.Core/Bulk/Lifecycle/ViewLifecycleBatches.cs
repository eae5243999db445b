using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

public enum LifecycleBatchState
{
    Processing,
    Completed,
    Partial,
    Failed,
}

/// <param name="Open">Actions that run, or still wait.</param>
public sealed record BatchProgress(LifecycleBatch Batch, int Total, int Completed, int Failed, int Open, DateTimeOffset UpdatedAt)
{
    public LifecycleBatchState State => Open > 0 ? LifecycleBatchState.Processing
        : Completed == 0 ? LifecycleBatchState.Failed
        : Completed == Total ? LifecycleBatchState.Completed
        : LifecycleBatchState.Partial;
}

[Scoped]
public sealed class ViewLifecycleBatches(UarDb db, Gate gate)
{
    public const int ActionsShown = 10;

    private static readonly LifecycleState[] OpenStates = [LifecycleState.Queued, LifecycleState.Processing, LifecycleState.Pending];

    private static readonly SortKeys<LifecycleBatch> SortKeys = new()
    {
        ["id"] = batch => batch.Id,
        ["created"] = batch => batch.CreatedAt,
        ["description"] = batch => batch.Description,
    };

    /// <summary>Each batch comes with its first few actions.</summary>
    public async Task<Paged<BatchProgress>> ListAsync(string? state, string? label, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Lifecycle), ct);
        var batches = db.LifecycleBatches.AsNoTracking();
        if (LifecycleOrder.Reference(label, "label") is { } wanted)
        {
            batches = batches.Where(batch => batch.Label == wanted);
        }

        var ended = batches.Where(batch => !batch.Actions.Any(action => OpenStates.Contains(action.State)));
        var withSuccess = ended.Where(batch => batch.Actions.Any(action => action.State == LifecycleState.Completed));
        batches = ViewActions.Named<LifecycleBatchState>(state, "status") switch
        {
            LifecycleBatchState.Processing => batches.Where(batch => batch.Actions.Any(action => OpenStates.Contains(action.State))),
            LifecycleBatchState.Completed => withSuccess.Where(batch => batch.Actions.All(action => action.State == LifecycleState.Completed)),
            LifecycleBatchState.Partial => withSuccess.Where(batch => batch.Actions.Any(action => action.State != LifecycleState.Completed)),
            LifecycleBatchState.Failed => ended.Where(batch => batch.Actions.All(action => action.State != LifecycleState.Completed)),
            _ => batches,
        };
        var page = await (string.IsNullOrEmpty(paging.SortBy) ? paging with { SortBy = "created" } : paging).ApplyAsync(batches, SortKeys, ct);
        var progress = await ProgressAsync(page.Items.Select(batch => batch.Id), ct);
        return page.Select(batch => progress[batch.Id]);
    }

    /// <summary>By id. An unknown one is left out.</summary>
    public async Task<IReadOnlyDictionary<string, BatchProgress>> ProgressAsync(IEnumerable<string?> batchIds, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Lifecycle), ct);
        var ids = batchIds.OfType<string>().Distinct().ToList();
        var batches = await db.LifecycleBatches.AsNoTracking().Where(batch => ids.Contains(batch.Id))
            .Include(batch => batch.Actions.Where(action => action.Position < ActionsShown).OrderBy(action => action.Position)).ToListAsync(ct);
        var states = (await db.LifecycleActions.Where(action => ids.Contains(action.BatchId!))
            .Select(action => new { action.BatchId, action.State, action.UpdatedAt }).ToListAsync(ct)).ToLookup(action => action.BatchId);
        return batches.ToDictionary(batch => batch.Id, batch => new BatchProgress(
            batch,
            states[batch.Id].Count(),
            states[batch.Id].Count(action => action.State == LifecycleState.Completed),
            states[batch.Id].Count(action => action.State == LifecycleState.Failed),
            states[batch.Id].Count(action => OpenStates.Contains(action.State)),
            states[batch.Id].Select(action => action.UpdatedAt).Append(batch.CreatedAt).Max()));
    }
}
