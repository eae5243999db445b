using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Access.Terms;

/// <param name="Start">When its grants start, which is when the previous term's grants end.</param>
/// <param name="End">The end of its last day.</param>
/// <param name="Until">When its grants end: at the start of the next term, so that a break between terms cuts nobody off.</param>
/// <param name="RenewalOpens">When sponsors are asked about the next term.</param>
/// <param name="IsDefined">False for a calendar quarter.</param>
public sealed record TermSpan(
    string Key, string Name, DateTimeOffset Start, DateTimeOffset End, DateTimeOffset Until, DateTimeOffset RenewalOpens, bool IsDefined)
{
    /// <summary>The start of its first day. Only the first defined term's grants may start earlier.</summary>
    public DateTimeOffset Begins { get; init; } = Start;
}

/// <summary>Finds the term for any instant. Before the first defined term and after the last, calendar quarters apply.</summary>
public sealed partial class TermCalendar(IEnumerable<Term> terms, TimeZoneInfo zone)
{
    private const int RenewalDays = 28;
    private const int WarningDays = 90;

    public IReadOnlyList<Term> Defined { get; } = [.. terms.OrderBy(term => term.FirstDay)];

    /// <summary>When admins should hear that the defined terms run out.</summary>
    public DateTimeOffset? WarningDue => Defined is [.., var last] ? Midnight(last.LastDay.AddDays(1 - WarningDays)) : null;

    /// <summary>Loads the calendar, including changes that are not yet committed.</summary>
    public static async Task<TermCalendar> ReadAsync(UarDb db, TimeZoneInfo zone, CancellationToken ct)
    {
        if (!db.Preloaded.Contains((typeof(Term), "")))
        {
            await db.Terms.LoadAsync(ct);
            db.Preloaded.Add((typeof(Term), ""));
        }

        return new(db.Tracked<Term>(), zone);
    }

    public static bool IsQuarterKey(string key) => QuarterKey().IsMatch(key);

    /// <summary>
    /// Finds a term or a quarter by its key. Null for an unknown key, and for a quarter that a defined term has replaced.
    /// </summary>
    public TermSpan? Find(string key)
    {
        var first = IsQuarterKey(key)
            ? new DateOnly(int.Parse(key[..4], provider: null), ((key[^1] - '0') * 3) - 2, 1)
            : Defined.FirstOrDefault(term => term.Key == key)?.FirstDay;
        return first is { } day && At(Midnight(day)) is var span && span.Key == key ? span : null;
    }

    public TermSpan Require(string key) => Find(key) ?? throw RefusalException.NotFound("term");

    /// <summary>The grant's term: its defined term even if the dates have moved, or else the term that now covers its start.</summary>
    public TermSpan Of(Grant grant) => (grant.TermKey is { } key && !IsQuarterKey(key) ? Find(key) : null) ?? At(grant.From);

    /// <summary>The last defined term, once it is time to add the next.</summary>
    public TermSpan? RunningOutAt(DateTimeOffset now) => WarningDue <= now ? Find(Defined[^1].Key) : null;

    /// <summary>The term at this time. A break between terms belongs to the term before it.</summary>
    public TermSpan At(DateTimeOffset time)
    {
        var day = DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(time, zone).DateTime);
        var following = Defined.FirstOrDefault(term => StartOf(term) > day) is { } later ? StartOf(later) : (DateOnly?)null;
        if (Defined.LastOrDefault(term => StartOf(term) <= day) is { } term
            && (following ?? QuarterStart(term.LastDay).AddMonths(3)) is var next && day < next)
        {
            return Span(term.Key, term.Name, term.FirstDay, term.LastDay.AddDays(1), next, isDefined: true) with
            {
                Start = Midnight(StartOf(term)),
            };
        }

        var first = QuarterStart(day);
        var end = following < first.AddMonths(3) ? following.Value : first.AddMonths(3);
        var number = (first.Month + 2) / 3;
        return Span($"{first.Year}-q{number}", $"Q{number} {first.Year}", first, end, end, isDefined: false);
    }

    public TermSpan After(TermSpan term) => At(term.Until);

    private static DateOnly QuarterStart(DateOnly day) => new(day.Year, day.Month - ((day.Month - 1) % 3), 1);

    [GeneratedRegex(@"^2[0-9]{3}-q[1-4]\z")]
    private static partial Regex QuarterKey();

    /// <summary>
    /// The day on which a term's grants start. If the first term begins within 28 days of its quarter's start, it takes those days too, as
    /// they are too few for a renewal of their own.
    /// </summary>
    private DateOnly StartOf(Term term) =>
        term == Defined[0] && QuarterStart(term.FirstDay) is var quarter && term.FirstDay <= quarter.AddDays(RenewalDays)
            ? quarter
            : term.FirstDay;

    private TermSpan Span(string key, string name, DateOnly first, DateOnly afterLast, DateOnly next, bool isDefined)
    {
        var renewalOpens = afterLast.AddDays(-RenewalDays) is var day && day > first ? day : first;
        return new(key, name, Midnight(first), Midnight(afterLast), Midnight(next), Midnight(renewalOpens), isDefined);
    }

    private DateTimeOffset Midnight(DateOnly day) => SiteTime.StartOfDay(day, zone);
}
