using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

public sealed record AuditTally(string Name, int Count);

/// <param name="WeekStart">The start of the period that the three lists cover.</param>
public sealed record AuditFigures(
    int LastDay,
    int LastWeek,
    int LastMonth,
    DateTimeOffset WeekStart,
    IReadOnlyList<AuditTally> TopActors,
    IReadOnlyList<AuditTally> TopTypes,
    IReadOnlyList<AuditTally> ByKind);

/// <summary>Counts the audit events of the last 1, 7 and 30 days, and those of the last 7 by actor, type and target kind.</summary>
[Scoped]
public sealed class AuditStatistics(UarDb db, Gate gate, TimeProvider clock)
{
    private const int MostActors = 5;
    private const int MostTypes = 10;
    private const int MostKinds = 100;

    public async Task<AuditFigures> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var now = clock.GetUtcNow();
        var week = Since(now.AddDays(-7));
        return new AuditFigures(
            await Since(now.AddDays(-1)).CountAsync(ct),
            await week.CountAsync(ct),
            await Since(now.AddDays(-30)).CountAsync(ct),
            now.AddDays(-7),
            await TopAsync(week.Where(entry => entry.Actor != null), entry => entry.Actor!, MostActors, ct),
            await TopAsync(week, entry => entry.Type, MostTypes, ct),
            await TopAsync(week, entry => entry.TargetKind, MostKinds, ct));
    }

    private static Task<List<AuditTally>> TopAsync(
        IQueryable<AuditEvent> events, Expression<Func<AuditEvent, string>> key, int most, CancellationToken ct) => events.GroupBy(key)
        .OrderByDescending(group => group.Count()).ThenBy(group => group.Key).Take(most)
        .Select(group => new AuditTally(group.Key, group.Count())).ToListAsync(ct);

    private IQueryable<AuditEvent> Since(DateTimeOffset start) => db.AuditEvents.Where(entry => entry.At >= start);
}
