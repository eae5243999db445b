using System.Globalization;
using System.Text.RegularExpressions;
using Uar.Workflows.Model;

namespace Uar.Workflows.Time;

/// <param name="Interval">Null for a timer that is due once.</param>
/// <param name="RepeatsLeft">How often a cycle is due after <paramref name="DueAt"/>; null when it never ends.</param>
public sealed partial record TimerSchedule(DateTimeOffset DueAt, IsoDuration? Interval, int? RepeatsLeft)
{
    /// <returns>Null for a cycle with zero repeats.</returns>
    /// <exception cref="FormatException">The text is not what this kind of timer takes.</exception>
    public static TimerSchedule? Plan(TimerKind kind, string renderedText, DateTimeOffset now, TimeZoneInfo zone)
    {
        var text = renderedText.Trim();
        return kind switch
        {
            _ when text == "" => throw new FormatException("The timer has no time."),
            TimerKind.Duration => new TimerSchedule(IsoDuration.Parse(text).AddTo(now), null, null),
            TimerKind.Date => new TimerSchedule(ParseTime(text, zone), null, null),
            _ => PlanCycle(text, now, zone),
        };
    }

    /// <summary>The next due time after <paramref name="now"/>. Missed repeats are used up, so they never come in a burst.</summary>
    /// <returns>Null when none is left.</returns>
    public TimerSchedule? After(DateTimeOffset now)
    {
        if (Interval is not { } interval || interval.AddTo(DueAt) <= DueAt)
        {
            return null;
        }

        var (due, repeats) = (DueAt, 0L);
        if (!interval.FollowsCalendar && now > due)
        {
            var step = (interval.AddTo(due) - due).Ticks;
            repeats = (now - due).Ticks / step;
            due = due.AddTicks(repeats * step);
        }

        do
        {
            (due, repeats) = (interval.AddTo(due), repeats + 1);
        }
        while (due <= now && due < DateTimeOffset.MaxValue);

        return repeats > RepeatsLeft || due == DateTimeOffset.MaxValue
            ? null
            : this with { DueAt = due, RepeatsLeft = (int?)(RepeatsLeft - repeats) };
    }

    private static TimerSchedule? PlanCycle(string text, DateTimeOffset now, TimeZoneInfo zone)
    {
        var cycle = Cycle().Match(text);
        if (!cycle.Success)
        {
            throw new FormatException($"'{text}' is not an ISO 8601 cycle such as R3/P1D, R/PT4H or R2/2027-01-04T09:00/P7D.");
        }

        var interval = IsoDuration.Parse(cycle.Groups["interval"].Value);
        if (interval.AddTo(DateTimeOffset.UnixEpoch) < DateTimeOffset.UnixEpoch.AddSeconds(1))
        {
            throw new FormatException($"The cycle '{text}' repeats more often than once a second.");
        }

        var first = cycle.Groups["start"] is { Success: true } start ? ParseTime(start.Value, zone) : interval.AddTo(now);
        int? times = cycle.Groups["times"] is { Success: true } count ? int.Parse(count.Value, CultureInfo.InvariantCulture) : null;
        return times == 0 ? null : new TimerSchedule(first, interval, times - 1);
    }

    private static DateTimeOffset ParseTime(string text, TimeZoneInfo zone) => SiteTime.TryParseStart(text, zone, out var time)
        ? time
        : throw new FormatException($"'{text}' is not an ISO 8601 time such as 2027-01-04T09:00:00Z.");

    [GeneratedRegex(@"^[Rr](?<times>[0-9]{1,9})?/(?:(?<start>[0-9][^/]*)/)?(?<interval>[^/]+)\z")]
    private static partial Regex Cycle();
}
