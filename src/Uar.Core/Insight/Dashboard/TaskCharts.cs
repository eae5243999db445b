using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Insight.Dashboard;

internal static class TaskCharts
{
    public static IEnumerable<Chart> Of(UarDb db, ChartFrame frame)
    {
        var tasks = db.Tasks.Where(task => task.Kind == TaskKind.Approval);
        if (!frame.Sight.AllRuns)
        {
            var ids = frame.Sight.Reviewable.Select(request => request.Id);
            tasks = tasks.Where(task => ids.Contains(task.RequestId));
        }

        var (open, since) = (tasks.Where(task => task.State == TaskState.Open), frame.Now.AddDays(-frame.Days));
        var answered = tasks.Where(task => task.State == TaskState.Answered && task.ClosedAt >= since);
        return
        [
            ByAge(open, frame.Now),
            new("waiting-stage", "Waiting approvals, by stage", ChartSubject.Waits, BarKind.Stage, ByStage(open)),
            new("decision-time", "Time to decision, by stage", ChartSubject.Decisions, BarKind.Stage, ByStage(answered)),
        ];
    }

    private static Chart ByAge(IQueryable<HumanTask> open, DateTimeOffset now)
    {
        var (day, days, week, weeks) = (now.AddDays(-1), now.AddDays(-3), now.AddDays(-7), now.AddDays(-14));
        var rows = open.Select(task => new ChartRow
        {
            Bar = task.OpenedAt > day ? "0" : task.OpenedAt > days ? "1" : task.OpenedAt > week ? "3" : task.OpenedAt > weeks ? "7" : "14",
            Id = task.Id,
            RequestId = task.RequestId,
            InstanceId = task.InstanceId,
            Person = task.Request!.Name,
            What = task.Name,
            At = task.OpenedAt,
            Seconds = task.SecondsOpen,
        });
        return new("waiting-age", "Waiting approvals, by age", ChartSubject.Waits, BarKind.Fixed, rows)
        {
            FixedBars = [("0", "Under a day"), ("1", "1 to 3 days"), ("3", "3 to 7 days"), ("7", "1 to 2 weeks"), ("14", "Over 2 weeks")],
        };
    }

    private static IQueryable<ChartRow> ByStage(IQueryable<HumanTask> tasks) => tasks.Select(task => new ChartRow
    {
        Bar = task.Instance!.Version!.Key + "/" + task.ElementId,
        Id = task.Id,
        RequestId = task.RequestId,
        InstanceId = task.InstanceId,
        Person = task.Request!.Name,
        What = task.Name,
        At = task.ClosedAt ?? task.OpenedAt,
        Seconds = task.SecondsOpen,
    });
}
