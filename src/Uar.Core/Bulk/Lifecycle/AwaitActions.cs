using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Lets whoever has just started actions answer with their results. They run on whether or not anyone waits.</summary>
[Scoped]
public sealed class AwaitActions(UarDb db, TimeProvider clock)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    public async Task<LifecycleAction> RunAsync(string id, CancellationToken ct) => (await RunAsync([id], ct))[0];

    /// <returns>The actions as they are once none is under way, or patience has run out.</returns>
    public async Task<IReadOnlyList<LifecycleAction>> RunAsync(IReadOnlyList<string> ids, CancellationToken ct)
    {
        var actions = db.LifecycleActions.AsNoTracking().Where(action => ids.Contains(action.Id));
        var waited = Stopwatch.StartNew();
        while (waited.Elapsed < Patience && (await actions.ToListAsync(ct)).Exists(action => action.IsUnderWayAt(clock.GetUtcNow())))
        {
            await Task.Delay(Pause, ct);
        }

        return await actions.Include(action => action.Batch).Include(action => action.History).Include(action => action.Effects).AsSplitQuery()
            .OrderBy(action => action.Position).ThenBy(action => action.Id).ToListAsync(ct);
    }
}
