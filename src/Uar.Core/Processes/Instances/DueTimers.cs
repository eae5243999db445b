using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Instances;

internal sealed class DueTimers(UarDb db, UnitOfWork work, RunStore runs, Engine engine, Waits waits, TimeProvider clock, ILogger<DueTimers> log)
    : IDueWork
{
    private const int Batch = 100;

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var due = await db.Bookmarks.AsNoTracking().Where(bookmark => bookmark.DueAt <= now)
            .OrderBy(bookmark => bookmark.DueAt).Take(Batch).ToListAsync(ct);
        foreach (var bookmark in due)
        {
            try
            {
                await TakeAsync(bookmark, run => engine.FireAsync(run, bookmark.TokenId, bookmark.ElementId, ct), ct);
            }
            catch (Exception error) when (!ct.IsCancellationRequested && !Databases.IsOutage(error))
            {
                log.LogWarning(error, "The timer {Timer} failed, and goes to the queue", bookmark.ElementId);
                await TakeAsync(bookmark, run => Enqueue(run, bookmark), ct);
            }
        }

        return due.Count > 0;
    }

    private Task Enqueue(Run run, Bookmark bookmark)
    {
        work.Enqueue(new FireTimer(run.Instance.Id, bookmark.TokenId, bookmark.ElementId, run.Request.Id));
        return Task.CompletedTask;
    }

    /// <summary>Removes or reschedules the bookmark in the same transaction as its effect, so that it fires once.</summary>
    private Task TakeAsync(Bookmark seen, Func<Run, Task> fire, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var now = clock.GetUtcNow();
            var run = await runs.LoadAsync(seen.InstanceId, ct);
            if (run.Bookmarks.Find(each => each.Id == seen.Id && each.DueAt <= now) is not { } bookmark)
            {
                return;
            }

            run.Instance.Touch();
            var interval = bookmark.Interval is null ? (IsoDuration?)null : IsoDuration.Parse(bookmark.Interval);
            if (new TimerSchedule(bookmark.DueAt, interval, bookmark.RepeatsLeft).After(now) is { } next)
            {
                (bookmark.DueAt, bookmark.RepeatsLeft) = (next.DueAt, next.RepeatsLeft);
            }
            else
            {
                waits.Remove(run, bookmark);
            }

            // After a long stop, a reminder for a task whose deadline has also passed would only mislead.
            var pointless = run.Process[bookmark.ElementId] is BoundaryTimer { Interrupting: false }
                && run.Tasks.Exists(task => task.TokenId == bookmark.TokenId && !task.IsOpenAt(now));
            var aboutToBeCancelled = run.Instance.GrantId is not null && run.Grant!.EndedEarly;
            if (!pointless && !aboutToBeCancelled)
            {
                await fire(run);
            }
        },
        ct);
}
