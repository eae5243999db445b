using Uar.Core.Platform.Errors;
using Uar.Workflows.Time;

namespace Uar.Core.Platform.Settings;

/// <summary>Reads a date or a time that an admin gave. Without an offset it is in the site's zone. Null for no text.</summary>
internal static class TypedTimes
{
    /// <summary>A date means the start of that day.</summary>
    public static DateTimeOffset? Start(string text, string field, TimeZoneInfo zone) =>
        Checked(text, field, SiteTime.TryParseStart(text, zone, out var time), time);

    /// <summary>A date means the end of that day.</summary>
    public static DateTimeOffset? End(string text, string field, TimeZoneInfo zone) =>
        Checked(text, field, SiteTime.TryParseEnd(text, zone, out var time), time);

    private static DateTimeOffset? Checked(string text, string field, bool isRead, DateTimeOffset time) => string.IsNullOrWhiteSpace(text) ? null
        : !isRead ? throw RefusalException.Invalid(field, $"Give the {field} as a date such as 2027-03-14, or as a time.")
        : time.Year is < 2000 or > 2999 ? throw RefusalException.Invalid(field, "Check the year: it must be between 2000 and 2999.")
        : time;
}
