using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Insight.History;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Insight.Dashboard;

/// <summary>The charts that the caller may see. Nothing is counted yet.</summary>
[Scoped]
public sealed class Charts(UarDb db, AllResources allResources, Gate gate, RunAccess access, TimeProvider clock)
{
    public const int DefaultDays = 30;
    public const int MostDays = 3660;

    internal async Task<(ChartFrame Frame, List<Chart> Charts)> ForCallerAsync(int? days, CancellationToken ct)
    {
        var frame = new ChartFrame(await access.SightAsync(ct), clock.GetUtcNow(), days ?? DefaultDays);
        if (frame.Days is < 1 or > MostDays)
        {
            throw RefusalException.Invalid("days", $"days must be between 1 and {MostDays}.");
        }

        var grants = await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct)
            ? db.Grants
            : ListGrants.OwnOrOverseen(db, db.Grants, frame.Sight.Principal, await allResources.ListAsync(ct));
        List<Chart> charts = [.. TaskCharts.Of(db, frame), .. GrantCharts.Of(grants, db.Grants, frame.Now)];
        if (await gate.AllowsAsync(Actions.View, Target.All(Kinds.Incident), ct))
        {
            charts.Add(TroubleCharts.Incidents(db));
        }

        if (await gate.AllowsAsync(Actions.View, Target.All(Kinds.Drift), ct))
        {
            charts.Add(TroubleCharts.Drift(db));
        }

        if (await gate.AllowsAsync(Actions.View, Target.All(Kinds.Target), ct))
        {
            charts.AddRange(AssignmentCharts.Of(db, frame.Now));
        }

        return (frame, charts);
    }
}
