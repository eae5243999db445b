using Microsoft.EntityFrameworkCore;
using Uar.Core.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Terms;

/// <param name="End">The end of its last day.</param>
/// <param name="Until">When its grants end: at the start of the next term, so that a break between terms cuts nobody off.</param>
/// <param name="IsDefined">False for a calendar quarter.</param>
public sealed record TermSpan(string Key, string Name, DateTimeOffset Start, DateTimeOffset End, DateTimeOffset Until, bool IsDefined);

/// <summary>Gives every instant a term. Before the first defined term and after the last, calendar quarters apply.</summary>
public sealed class TermCalendar(IEnumerable<Term> terms, TimeZoneInfo zone)
{
    public IReadOnlyList<Term> Defined { get; } = [.. terms.OrderBy(term => term.FirstDay)];

    public static async Task<TermCalendar> ReadAsync(UarDb db, TimeZoneInfo zone, CancellationToken ct) =>
        new(await db.Terms.AsNoTracking().ToListAsync(ct), zone);

    /// <summary>A break belongs to the term before it.</summary>
    public TermSpan At(DateTimeOffset time)
    {
        var day = DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(time, zone).DateTime);
        var following = Defined.FirstOrDefault(term => term.FirstDay > day)?.FirstDay;
        if (Defined.LastOrDefault(term => term.FirstDay <= day) is { } term
            && (following ?? QuarterStart(term.LastDay).AddMonths(3)) is var next && day < next)
        {
            return Span(term.Key, term.Name, term.FirstDay, term.LastDay.AddDays(1), next, isDefined: true);
        }

        var first = QuarterStart(day);
        var end = following < first.AddMonths(3) ? following.Value : first.AddMonths(3);
        var number = (first.Month + 2) / 3;
        return Span($"{first.Year}-q{number}", $"Q{number} {first.Year}", first, end, end, isDefined: false);
    }

    public TermSpan After(TermSpan term) => At(term.Until);

    private static DateOnly QuarterStart(DateOnly day) => new(day.Year, day.Month - ((day.Month - 1) % 3), 1);

    private TermSpan Span(string key, string name, DateOnly first, DateOnly afterLast, DateOnly next, bool isDefined) =>
        new(key, name, SiteTime.StartOfDay(first, zone), SiteTime.StartOfDay(afterLast, zone), SiteTime.StartOfDay(next, zone), isDefined);
}
