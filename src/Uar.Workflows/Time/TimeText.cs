using System.Globalization;
using System.Text.RegularExpressions;

namespace Uar.Workflows.Time;

/// <summary>How pages, mails and messages write times and lengths of time. A test keeps such formats out of all other files.</summary>
public static partial class TimeText
{
    public static string Day(DateOnly day) => day.ToString("d MMM yyyy", CultureInfo.InvariantCulture);

    public static string Moment(DateTimeOffset time, TimeZoneInfo zone) => Write(time, zone, "d MMM yyyy, HH:mm");

    /// <summary>Formats an end time to follow the word "until". Midnight is written as the end of the day before.</summary>
    public static string End(DateTimeOffset end, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(end, zone).TimeOfDay == TimeSpan.Zero ? $"the end of {Day(LastDay(end, zone))}" : Moment(end, zone);

    /// <summary>The heading of one day in a timeline.</summary>
    public static string Weekday(DateTimeOffset time, TimeZoneInfo zone) => Write(time, zone, "dddd d MMMM yyyy");

    public static string Clock(DateTimeOffset time, TimeZoneInfo zone) => Write(time, zone, "HH:mm");

    /// <summary>For matching an event with the logs of other systems.</summary>
    public static string Exact(DateTimeOffset time) => Write(time, TimeZoneInfo.Utc, "HH:mm:ss.fff 'UTC'");

    public static string Zone(TimeZoneInfo zone) => zone.Id.Replace('_', ' ');

    /// <summary>The value of a date field.</summary>
    public static string Input(DateOnly day) => day.ToString("O", CultureInfo.InvariantCulture);

    /// <summary>The value of a field for a date and a time.</summary>
    public static string Input(DateTimeOffset time, TimeZoneInfo zone) => Write(time, zone, "yyyy-MM-dd'T'HH:mm");

    /// <summary>The last day that lies at least partly before the end.</summary>
    public static DateOnly LastDay(DateTimeOffset end, TimeZoneInfo zone) =>
        DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(end.AddTicks(-1), zone).DateTime);

    /// <summary>An ISO 8601 duration in words. Any other text stays as it is.</summary>
    public static string? Length(string? duration) => IsoDuration.TryParse(duration, out var length) ? length.Describe() : duration;

    /// <summary>A length of time at a glance, such as "3 days". It is never less than a minute.</summary>
    public static string Roughly(TimeSpan span) => span switch
    {
        { TotalHours: >= 36 } => Count(span.TotalDays, "day"),
        { TotalMinutes: >= 60 } => Count(span.TotalHours, "hour"),
        _ => Count(Math.Max(1, span.TotalMinutes), "minute"),
    };

    /// <summary>Like <see cref="Roughly"/>, but with seconds and milliseconds for short spans.</summary>
    public static string Measured(TimeSpan span) => span switch
    {
        { TotalSeconds: < 1 } => FormattableString.Invariant($"{Math.Ceiling(span.TotalMilliseconds)} ms"),
        { TotalSeconds: < 120 } => FormattableString.Invariant($"{span.TotalSeconds:0.#} s"),
        _ => Roughly(span),
    };

    /// <summary>Whether the text holds a day as <see cref="Day"/> writes it.</summary>
    public static bool IsIn(string text) => WrittenDay().IsMatch(text);

    private static string Write(DateTimeOffset time, TimeZoneInfo zone, string format) =>
        TimeZoneInfo.ConvertTime(time, zone).ToString(format, CultureInfo.InvariantCulture);

    private static string Count(double amount, string unit) =>
        (int)Math.Round(amount) is var whole and not 1 ? $"{whole} {unit}s" : $"1 {unit}";

    [GeneratedRegex(@"\b[0-9]{1,2} [A-Z][a-z]{2} [0-9]{4}\b")]
    private static partial Regex WrittenDay();
}
