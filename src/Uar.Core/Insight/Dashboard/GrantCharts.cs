using Uar.Core.Access.Grants;

namespace Uar.Core.Insight.Dashboard;

internal static class GrantCharts
{
    /// <param name="grants">The grants that the caller may see.</param>
    /// <param name="all">Every grant, to leave out access that another grant continues.</param>
    public static IEnumerable<Chart> Of(IQueryable<Grant> grants, IQueryable<Grant> all, DateTimeOffset now)
    {
        var (day, week, weeks, month) = (now.AddDays(1), now.AddDays(7), now.AddDays(14), now.AddDays(30));
        var ending = grants.Where(grant => grant.State == GrantState.Live && grant.Until > now && grant.Until <= month)
            .Where(grant => !all.Any(next => next.PersonId == grant.PersonId && next.ResourceKey == grant.ResourceKey
                && next.State != GrantState.Ended && next.From <= grant.Until && (next.Until == null || next.Until > grant.Until)));
        IQueryable<ChartRow> Rows(bool byResource) => ending.Select(grant => new ChartRow
        {
            Bar = byResource ? grant.OnlyGroups != null && grant.OnlyGroups.Count == 0 ? Grant.VpnOnlyTitle : grant.ResourceKey
                : grant.Until <= day ? "1" : grant.Until <= week ? "7" : grant.Until <= weeks ? "14" : "30",
            Id = grant.Id,
            RequestId = grant.RequestId,
            InstanceId = null,
            Person = grant.Holder!.Name,
            What = grant.OnlyGroups != null && grant.OnlyGroups.Count == 0 ? Grant.VpnOnlyTitle : grant.ResourceKey,
            At = grant.Until!.Value,
            Seconds = null,
        });

        return
        [
            new("ending-time", "Access about to end", ChartSubject.Grants, BarKind.Fixed, Rows(byResource: false))
            {
                FixedBars = [("1", "Within a day"), ("7", "In 1 to 7 days"), ("14", "In 1 to 2 weeks"), ("30", "In 14 to 30 days")],
            },
            new("ending-resource", "Access about to end, by resource", ChartSubject.Grants, BarKind.Resource, Rows(byResource: true)),
        ];
    }
}
