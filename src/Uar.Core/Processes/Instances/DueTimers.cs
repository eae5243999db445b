using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Instances;

internal sealed class DueTimers(
    UarDb db, UnitOfWork work, RunStore runs, PersonStore persons, AccessPreloader access, Engine engine, Waits waits,
    TimeProvider clock, ILogger<DueTimers> log)
    : IDueWork
{
    private const int Batch = 100;

    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var due = await (
            from bookmark in Due(clock.GetUtcNow()).Take(Batch)
            from grant in db.Grants.Where(each => each.Id == bookmark.Instance!.GrantId).DefaultIfEmpty()
            orderby bookmark.DueAt
            select new DueTimer(bookmark, grant.PersonId, grant.State == GrantState.Ended)).AsNoTracking().ToListAsync(ct);

        // The grants of a whole term end at once. One step can fire a timer for each holder, as their runs share no rows.
        var together = due.Where(timer => timer.HolderId is not null).DistinctBy(timer => timer.HolderId).ToList();
        var fired = together.Count > 1 && await work.TryRunAsync(() => FireTogetherAsync(together, ct), ct) ? together : [];
        foreach (var (bookmark, _, _) in due.Except(fired))
        {
            try
            {
                await work.RunAsync(async () => await FireAsync(await runs.LoadAsync(bookmark.InstanceId, ct), bookmark, ct), ct);
            }
            catch (Exception error) when (!ct.IsCancellationRequested && !Databases.IsOutage(error))
            {
                log.LogWarning(error, "The timer {Timer} failed, and goes to the queue", bookmark.ElementId);
                await work.RunAsync(async () => Enqueue(await runs.LoadAsync(bookmark.InstanceId, ct), bookmark), ct);
            }
        }

        return due.Count > 0;
    }

    private IQueryable<Bookmark> Due(DateTimeOffset by) =>
        db.Bookmarks.Where(bookmark => bookmark.DueAt <= by).OrderBy(bookmark => bookmark.DueAt);

    private async Task FireTogetherAsync(List<DueTimer> timers, CancellationToken ct)
    {
        await persons.PreloadAsync(timers.ConvertAll(timer => timer.HolderId!), ct);
        await access.PreloadAsync(timers.Where(timer => !timer.HasEnded).Select(timer => timer.HolderId), ct);
        var loaded = await runs.LoadAsync(timers.ConvertAll(timer => timer.Bookmark.InstanceId), ct);
        foreach (var (bookmark, _, _) in timers)
        {
            await FireAsync(loaded[bookmark.InstanceId], bookmark, ct);
        }
    }

    private Task FireAsync(Run run, Bookmark seen, CancellationToken ct) =>
        Take(run, seen) ? engine.FireAsync(run, seen.TokenId, seen.ElementId, ct) : Task.CompletedTask;

    private void Enqueue(Run run, Bookmark seen)
    {
        if (Take(run, seen))
        {
            work.Enqueue(new FireTimer(run.Instance.Id, seen.TokenId, seen.ElementId, run.Request.Id));
        }
    }

    /// <summary>Uses the bookmark up in the same transaction as its effect, so that it fires once.</summary>
    /// <returns>True when the timer is to fire.</returns>
    private bool Take(Run run, Bookmark seen)
    {
        var now = clock.GetUtcNow();
        if (run.Bookmarks.Find(each => each.Id == seen.Id && each.DueAt <= now) is not { } bookmark)
        {
            return false;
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
        return !pointless && !aboutToBeCancelled;
    }

    /// <param name="HolderId">Set when the timer's instance accompanies a grant.</param>
    private sealed record DueTimer(Bookmark Bookmark, string? HolderId, bool HasEnded);
}
