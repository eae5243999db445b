using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Deputies;

/// <param name="State"><c>scheduled</c>, <c>active</c> or <c>ended</c>.</param>
public sealed record DeputationView(
    string Id,
    string Absent,
    string AbsentName,
    string Deputy,
    string DeputyName,
    DateTimeOffset From,
    DateTimeOffset Until,
    DateTimeOffset? EndedAt,
    string NamedBy,
    string State,
    bool MayEnd)
{
    internal static DeputationView Of(Deputation period, DateTimeOffset now, bool mayManage) => new(
        period.Id, period.Absent, period.AbsentName, period.Deputy, period.DeputyName, period.From, period.Until, period.EndedAt,
        period.NamedBy, period.IsOverAt(now) ? "ended" : period.From <= now ? "active" : "scheduled", mayManage && !period.IsOverAt(now));
}

/// <summary>The periods in which the caller is absent or the deputy; everyone's for admins and auditors.</summary>
[Scoped]
public sealed class ListDeputations(UarDb db, Gate gate, TimeProvider clock)
{
    private static readonly SortKeys<Deputation> SortKeys = new()
    {
        ["from"] = period => period.From,
        ["until"] = period => period.Until,
        ["absent"] = period => period.Absent,
    };

    public async Task<Paged<DeputationView>> RunAsync(bool ended, Paging paging, CancellationToken ct)
    {
        var (ids, now) = ((await gate.RequireSignInAsync(ct)).Ids, clock.GetUtcNow());
        var allowed = await gate.AllowedAsync(Target.All(Kinds.Deputy), [Actions.ViewAll, Actions.Manage], ct);
        var periods = db.Deputations.AsNoTracking().Where(each => (each.EndedAt != null || each.Until <= now) == ended);
        if (!allowed.Contains(Actions.ViewAll))
        {
            periods = periods.Where(each => ids.Contains(each.AbsentId) || ids.Contains(each.DeputyId));
        }

        return (await paging.ApplyAsync(periods, SortKeys, ct))
            .Select(period => DeputationView.Of(period, now, allowed.Contains(Actions.Manage) || ids.Contains(period.AbsentId)));
    }
}
