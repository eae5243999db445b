using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Insight.Dashboard;

internal static class AssignmentCharts
{
    public static IEnumerable<Chart> Of(UarDb db, DateTimeOffset now)
    {
        var limit = now - Assignment.TimeForRemoval;
        var waiting = db.Assignments.Unconfirmed();
        IQueryable<ChartRow> Rows(Wanted wanted) => waiting.Where(each => each.Wanted == wanted).Select(each => new ChartRow
        {
            Bar = each.Wanted == Wanted.Absent && each.WaitsSince <= limit
                ? each.State == AssignmentState.Blocked ? "late-blocked" : "late"
                : each.State == AssignmentState.Blocked ? "blocked" : "pending",
            Id = each.Id,
            RequestId = each.RequestId,
            InstanceId = null,
            Person = each.Person.Name,
            What = each.Target,
            At = each.WaitsSince,
            Seconds = null,
        });

        return
        [
            new("removals", "Removals not confirmed", ChartSubject.Removals, BarKind.Fixed, Rows(Wanted.Absent))
            {
                FixedBars =
                    [("pending", "Pending"), ("blocked", "Blocked"), ("late", "Late and pending"), ("late-blocked", "Late and blocked")],
            },
            new("setups", "Access not set up yet", ChartSubject.Setups, BarKind.Fixed, Rows(Wanted.Present))
            {
                FixedBars = [("pending", "Pending"), ("blocked", "Blocked")],
            },
        ];
    }
}
