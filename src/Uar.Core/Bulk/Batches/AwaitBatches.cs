using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>
/// Waits for a batch, so that the call which started it can return its result. The batch runs whether or not anyone waits.
/// </summary>
[Scoped]
public sealed class AwaitBatches(UarDb db, UnitOfWork work, BatchJournal journal)
{
    /// <summary>How long a call waits, in real time, before it answers that the work goes on.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    public Task RunAsync(string id, CancellationToken ct) => RunAsync(id, Patience, ct);

    public Task RunAsync(string id, TimeSpan patience, CancellationToken ct) =>
        WhileAsync(db.Batches.Where(batch => batch.Id == id && Batch.BusyStates.Contains(batch.State)), patience, ct);

    /// <summary>Waits until the query finds no batch, or the time is up.</summary>
    public async Task WhileAsync(IQueryable<Batch> awaited, TimeSpan patience, CancellationToken ct)
    {
        var (waited, wake) = (Stopwatch.StartNew(), new WakeBatches(db, work, journal));
        while (waited.Elapsed < patience
            && await awaited.Select(batch => new { batch.Id, batch.IsResting }).ToListAsync(ct) is [_, ..] batches)
        {
            // The periodic sweep would wake resting batches too, but up to a second later.
            foreach (var batch in batches.Where(batch => batch.IsResting))
            {
                await wake.OneAsync(batch.Id, ct);
            }

            await Task.Delay(Pause, ct);
        }
    }
}
