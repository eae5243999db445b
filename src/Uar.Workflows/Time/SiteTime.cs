using System.Globalization;
using System.Text.RegularExpressions;

namespace Uar.Workflows.Time;

/// <summary>Turns the days and clock times of the site's time zone into instants. Every result is in UTC.</summary>
public static partial class SiteTime
{
    private static readonly string[] ClockFormats =
        ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", "yyyy-MM-dd'T'HH:mm", "yyyy-MM-dd HH:mm:ss.FFFFFFF", "yyyy-MM-dd HH:mm"];

    private static readonly string[] OffsetFormats =
        [.. ClockFormats.SelectMany(clock => new[] { clock + "'Z'", clock + "zzz", clock + "zz" })];

    public static DateTimeOffset StartOfDay(DateOnly day, TimeZoneInfo zone) => FirstInstant(day.ToDateTime(TimeOnly.MinValue), zone);

    /// <summary>The first instant of the next day.</summary>
    public static DateTimeOffset EndOfDay(DateOnly day, TimeZoneInfo zone) =>
        day == DateOnly.MaxValue ? DateTimeOffset.MaxValue : StartOfDay(day.AddDays(1), zone);

    /// <summary>Reads an ISO 8601 time. Without an offset it is in the zone; a bare date means the end of that day.</summary>
    public static bool TryParseEnd(string? text, TimeZoneInfo zone, out DateTimeOffset time) => TryParse(text, zone, EndOfDay, out time);

    /// <summary>Reads an ISO 8601 time. Without an offset it is in the zone; a bare date means the start of that day.</summary>
    public static bool TryParseStart(string? text, TimeZoneInfo zone, out DateTimeOffset time) =>
        TryParse(text, zone, StartOfDay, out time);

    internal static bool TryParseDay(string? text, out DateOnly day) =>
        DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out day);

    private static bool TryParse(
        string? text, TimeZoneInfo zone, Func<DateOnly, TimeZoneInfo, DateTimeOffset> ofDay, out DateTimeOffset time)
    {
        text = FinerThanATick().Replace(text?.Trim().ToUpperInvariant() ?? "", "");
        if (TryParseDay(text, out var day))
        {
            time = ofDay(day, zone);
            return true;
        }

        if (DateTime.TryParseExact(text, ClockFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var clock))
        {
            time = FirstInstant(clock, zone);
            return true;
        }

        return DateTimeOffset.TryParseExact(
            text, OffsetFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out time);
    }

    /// <summary>A clock time that occurs twice means the first; one that a clock change skips is read by the offset before it.</summary>
    private static DateTimeOffset FirstInstant(DateTime clock, TimeZoneInfo zone)
    {
        var before = zone.GetUtcOffset(Utc(clock.Ticks - TimeSpan.TicksPerDay));
        var after = zone.GetUtcOffset(Utc(clock.Ticks + TimeSpan.TicksPerDay));
        return Utc(clock.Ticks - (Applies(before) || !Applies(after) ? before : after).Ticks);

        bool Applies(TimeSpan offset) => zone.GetUtcOffset(Utc(clock.Ticks - offset.Ticks)) == offset;
    }

    private static DateTimeOffset Utc(long ticks) => new(Math.Clamp(ticks, 0, DateTimeOffset.MaxValue.UtcTicks), TimeSpan.Zero);

    // Go and Java write nanoseconds, which .NET refuses.
    [GeneratedRegex(@"(?<=\.[0-9]{7})[0-9]+")]
    private static partial Regex FinerThanATick();
}
