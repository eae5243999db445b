using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Instances;

/// <summary>Stores the tasks and bookmarks at which tokens wait, and clears them away when a token moves on.</summary>
[Scoped]
public sealed class Waits(
    UarDb db,
    RunExpressions expressions,
    ActivityCatalog activities,
    IncidentLog incidents,
    IEnumerable<ITaskWatcher> watchers,
    TimeProvider clock)
{
    private const int StepsBeforeSpinning = 100;

    /// <returns>False when there is nothing to wait for.</returns>
    public bool WaitForTime(Run run, Token token)
    {
        if (run.Bookmarks.Exists(bookmark => bookmark.TokenId == token.Id))
        {
            return true;
        }

        if (expressions.Plan(run, ((TimerWait)run.Process[token.At]).Timer) is not { } schedule)
        {
            return false;
        }

        RequireNoSpinning(run, token, token.At, schedule);
        AddBookmark(run, token, token.At, schedule);
        return true;
    }

    public async Task WaitForPersonAsync(Step step, IUserActivity activity, CancellationToken ct)
    {
        var (run, token, node, _) = step;

        var timers = run.Process.BoundariesOf(node.Id).OfType<BoundaryTimer>()
            .Select(timer => (Timer: timer, Schedule: expressions.Plan(run, timer.Timer)))
            .Where(each => each.Schedule is not null).ToList();
        timers.ForEach(each => RequireNoSpinning(run, token, each.Timer.Id, each.Schedule!));
        var task = new HumanTask
        {
            InstanceId = run.Instance.Id,
            RequestId = run.Request.Id,
            TokenId = token.Id,
            ElementId = node.Id,
            Name = activities.TitleOf(node),
            Outcomes = [.. activity.Declaration.OutcomesOf(node)],
            OpenedAt = clock.GetUtcNow(),
            DeadlineAt = timers.Where(each => each.Timer.Interrupting).Min(each => each.Schedule?.DueAt),
        };

        await activity.OpenAsync(step, task, ct);
        run.Tasks.Add(db.Tasks.Add(task).Entity);
        timers.ForEach(each => AddBookmark(run, token, each.Timer.Id, each.Schedule!));
        watchers.ToList().ForEach(watcher => watcher.Opened(task));
    }

    public void Release(Run run, RunEvent happened)
    {
        switch (happened)
        {
            case TokenLeft left:
                Release(run, left.Token, TaskState.Answered, left.Outcome);
                break;
            case TokenRemoved removed:
                Release(run, removed.Token, removed.By is BoundaryTimer ? TaskState.TimedOut : TaskState.Cancelled, outcome: null);
                break;
        }
    }

    /// <summary>Recomputes the timers that name a date, after a grant or a term has moved.</summary>
    public void Replan(Run run)
    {
        run.Instance.Touch();
        foreach (var bookmark in run.Bookmarks)
        {
            var timer = run.Process[bookmark.ElementId] is BoundaryTimer boundary
                ? boundary.Timer
                : ((TimerWait)run.Process[bookmark.ElementId]).Timer;
            bookmark.DueAt = timer.Kind == TimerKind.Date ? expressions.Plan(run, timer)!.DueAt : bookmark.DueAt;
        }

        FollowDeadlines(run);
    }

    /// <summary>For a run that has moved to another version: timers that stay keep their times, and new ones count from now.</summary>
    public void Rewire(Run run, ProcessModel before)
    {
        run.Bookmarks.FindAll(bookmark => !IsSameTimer(before.Find(bookmark.ElementId), run.Process.Find(bookmark.ElementId)))
            .ForEach(bookmark => Remove(run, bookmark));
        foreach (var (token, timer, schedule) in NewTimers(run, before))
        {
            AddBookmark(run, token, timer.Id, schedule);
        }

        FollowDeadlines(run);
    }

    /// <summary>The timers on the open tasks that the earlier version did not have.</summary>
    public List<(Token Token, BoundaryTimer Timer, TimerSchedule Schedule)> NewTimers(Run run, ProcessModel before) =>
    [
        .. from token in run.State.Tokens
           where run.Tasks.Exists(task => task.TokenId == token.Id)
           from timer in run.Process.BoundariesOf(token.At).OfType<BoundaryTimer>()
           where !IsSameTimer(before.Find(timer.Id), timer)
           let schedule = expressions.Plan(run, timer.Timer)
           where schedule is not null
           select (token, timer, schedule),
    ];

    /// <summary>
    /// Stops a loop whose timer is always due at once, which would send mail without end. The checker cannot catch it when Liquid computes
    /// the time.
    /// </summary>
    private void RequireNoSpinning(Run run, Token token, string timerId, TimerSchedule schedule)
    {
        if (token.Id > StepsBeforeSpinning && schedule.DueAt <= clock.GetUtcNow() && run.Process.IsInLoop(timerId))
        {
            throw new StepFailedException(
                $"The timer '{run.Process[timerId].Name ?? timerId}' is due as soon as it starts, so its loop would never rest.");
        }
    }

    private static bool IsSameTimer(Node? before, Node? after) => (before, after) switch
    {
        (BoundaryTimer one, BoundaryTimer other) => one.AttachedTo == other.AttachedTo && one.Interrupting == other.Interrupting,
        _ => before is TimerWait && after is TimerWait,
    };

    private static void FollowDeadlines(Run run)
    {
        foreach (var task in run.Tasks.Where(task => task.State == TaskState.Open))
        {
            task.DeadlineAt = run.Bookmarks
                .Where(
                    bookmark => bookmark.TokenId == task.TokenId && run.Process[bookmark.ElementId] is BoundaryTimer { Interrupting: true })
                .Min(bookmark => (DateTimeOffset?)bookmark.DueAt);
        }
    }

    public void Remove(Run run, Bookmark bookmark)
    {
        run.Bookmarks.Remove(bookmark);
        db.Bookmarks.Remove(bookmark);
    }

    private void Release(Run run, Token token, TaskState state, string? outcome)
    {
        if (run.Tasks.Find(task => task.TokenId == token.Id) is { } closed)
        {
            closed.Close(state, outcome, clock.GetUtcNow());
            watchers.ToList().ForEach(watcher => watcher.Changed(closed));
        }

        run.Bookmarks.FindAll(bookmark => bookmark.TokenId == token.Id).ForEach(bookmark => Remove(run, bookmark));
        foreach (var incident in run.OpenIncidents.FindAll(incident => incident.TokenId == token.Id))
        {
            run.OpenIncidents.Remove(incident);
            incidents.Close(incident, state == TaskState.Answered ? IncidentState.Resolved : IncidentState.Cancelled);
        }
    }

    private void AddBookmark(
        Run run, Token token, string elementId,
        TimerSchedule schedule) => run.Bookmarks.Add(db.Bookmarks.Add(new Bookmark
        {
            InstanceId = run.Instance.Id,
            TokenId = token.Id,
            ElementId = elementId,
            DueAt = schedule.DueAt,
            Interval = schedule.Interval?.ToString(),
            RepeatsLeft = schedule.RepeatsLeft,
        }).Entity);
}
