using System.Text.RegularExpressions;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Time;

namespace Uar.Core.Insight.Reports;

/// <summary>
/// The time that a report covers, both ends included. A date stands for its whole day in the site's zone. A time without seconds stands
/// for its whole minute, as pages show no seconds.
/// </summary>
public sealed partial record ReportPeriod(DateTimeOffset First, DateTimeOffset Last)
{
    private const int DefaultDays = 30;

    // The finest precision of time that PostgreSQL stores.
    private static readonly TimeSpan Step = TimeSpan.FromMicroseconds(1);

    /// <param name="at">Empty: today.</param>
    public static ReportPeriod At(string? at, SiteSettings site, DateTimeOffset now) =>
        Parse(at, "at", site) ?? Day(Today(site, now), site);

    /// <summary>Without an end: until today. Without a start: the 30 days up to the end.</summary>
    public static ReportPeriod Between(string? from, string? to, SiteSettings site, DateTimeOffset now)
    {
        var last = (Parse(to, "to", site) ?? Day(Today(site, now), site)).Last;
        var first = (Parse(from, "from", site) ?? Day(Today(site, last).AddDays(1 - DefaultDays), site)).First;
        return first <= last
            ? new(first, last)
            : throw RefusalException.Invalid("from", "The start lies after the end. Choose an earlier one.");
    }

    public static DateOnly Today(SiteSettings site, DateTimeOffset now) => site.LastDay(now.AddTicks(1));

    [GeneratedRegex(@"[T ][0-9]{2}:[0-9]{2}(Z|[+-][0-9:]+)?\s*\z", RegexOptions.IgnoreCase)]
    private static partial Regex EndsInMinutes();

    private static ReportPeriod Day(DateOnly day, SiteSettings site) =>
        new(SiteTime.StartOfDay(day, site.TimeZone), SiteTime.EndOfDay(day, site.TimeZone) - Step);

    private static ReportPeriod? Parse(string? text, string field, SiteSettings site)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        return SiteTime.TryParseStart(text, site.TimeZone, out var start) && SiteTime.TryParseEnd(text, site.TimeZone, out var end)
            && start.Year is >= 1970 and < 3000
            ? new(start, end > start ? end - Step : EndsInMinutes().IsMatch(text) ? end.AddMinutes(1) - Step : end)
            : throw RefusalException.Invalid(
                field, "Give a date such as 2027-03-03 or a time such as 2027-03-03T14:30, from 1970 to 2999.");
    }
}
