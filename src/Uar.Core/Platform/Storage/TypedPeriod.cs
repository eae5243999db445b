using Uar.Core.Platform.Errors;
using Uar.Workflows.Time;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Parses the start and end of a filter's period: days, which are both included, or ISO 8601 times. Empty text gives null.
/// </summary>
public static class TypedPeriod
{
    public static DateTimeOffset? Start(string? typed, TimeZoneInfo zone, string field = "from") =>
        string.IsNullOrWhiteSpace(typed) ? null : SiteTime.TryParseStart(typed, zone, out var start) ? start : throw NoTime(field);

    public static DateTimeOffset? End(string? typed, TimeZoneInfo zone, string field = "until") =>
        string.IsNullOrWhiteSpace(typed) ? null : SiteTime.TryParseEnd(typed, zone, out var end) ? end : throw NoTime(field);

    private static RefusalException NoTime(string field) =>
        RefusalException.Invalid(field, $"'{field}' must be a day such as 2026-03-03, or an ISO 8601 time.");
}
