using System.Globalization;
using Uar.Workflows.Model;
using Uar.Workflows.Time;
using static Uar.Workflows.Tests.Samples;

namespace Uar.Workflows.Tests;

public class TimeTests
{
    private static readonly DateTimeOffset Now = At("2027-01-31T12:00:00Z");

    [Theory]
    [InlineData("PT4H", "PT4H", "4 hours", "2027-01-31T16:00:00Z")]
    [InlineData(" p1dt30m ", "P1DT30M", "1 day 30 minutes", "2027-02-01T12:30:00Z")]
    [InlineData("PT1,50H", "PT1.5H", "1.5 hours", "2027-01-31T13:30:00Z")]
    [InlineData("P2W", "P2W", "2 weeks", "2027-02-14T12:00:00Z")]
    [InlineData("P1M", "P1M", "1 month", "2027-02-28T12:00:00Z")]
    [InlineData("P1Y1M", "P1Y1M", "1 year 1 month", "2028-02-29T12:00:00Z")]
    [InlineData("P0D", "PT0S", "0 seconds", "2027-01-31T12:00:00Z")]
    public void A_duration_is_written_described_and_added(string text, string iso, string words, string sum)
    {
        var duration = IsoDuration.Parse(text);
        Assert.Equal((iso, words, At(sum)), (duration.ToString(), duration.Describe(), duration.AddTo(Now)));
    }

    [Fact]
    public void Other_text_is_no_duration() => Assert.All(
        [null, "", "P", "PT", "P1DT", "P1H", "-P1D", "P1.5M", "PT1M1H", "4 hours", "P٣D", "P99999999999999999999999999999999D"],
        (string? text) => Assert.False(IsoDuration.TryParse(text, out _)));

    [Theory]
    [InlineData("P999999999Y")]
    [InlineData("P999999999W")]
    [InlineData("P7972Y11M1D")]
    public void A_sum_past_the_calendar_saturates(string text) => Assert.Equal(DateTimeOffset.MaxValue, IsoDuration.Parse(text).AddTo(Now));

    [Theory]
    [InlineData("America/Los_Angeles", "2027-03-13", "2027-03-14T08:00:00Z")]
    [InlineData("America/Los_Angeles", "2027-03-14", "2027-03-15T07:00:00Z")]
    [InlineData("America/Los_Angeles", "2027-11-07", "2027-11-08T08:00:00Z")]
    [InlineData("America/Sao_Paulo", "2018-11-03", "2018-11-04T03:00:00Z")] // Midnight was skipped.
    [InlineData("America/Sao_Paulo", "2018-02-17", "2018-02-18T03:00:00Z")] // The last hour came twice.
    [InlineData("America/Havana", "2023-11-04", "2023-11-05T04:00:00Z")] // Midnight came twice.
    [InlineData("Pacific/Apia", "2011-12-29", "2011-12-30T10:00:00Z")] // The next day was skipped.
    [InlineData("America/Los_Angeles", "9999-12-31", "9999-12-31T23:59:59.9999999Z")]
    public void A_day_ends_at_the_first_instant_of_the_next(string zone, string day, string end) =>
        Assert.Equal(
            At(end), SiteTime.EndOfDay(DateOnly.Parse(day, CultureInfo.InvariantCulture), TimeZoneInfo.FindSystemTimeZoneById(zone)));

    [Theory]
    [InlineData("2027-07-01", "2027-07-01T07:00:00Z", "2027-07-02T07:00:00Z")]
    [InlineData("2027-07-01T09:30", "2027-07-01T16:30:00Z")]
    [InlineData(" 2027-07-01 09:30:15 ", "2027-07-01T16:30:15Z")]
    [InlineData("2027-07-01T09:30:00.250Z", "2027-07-01T09:30:00.25Z")]
    [InlineData("2027-07-01T09:30:00.123456789Z", "2027-07-01T09:30:00.1234567Z")]
    [InlineData("2027-07-01T09:30:00+02:00", "2027-07-01T07:30:00Z")]
    [InlineData("2027-07-01T09:30:00-0530", "2027-07-01T15:00:00Z")]
    [InlineData("2027-03-14T02:30", "2027-03-14T10:30:00Z")]
    [InlineData("2027-11-07T01:30", "2027-11-07T08:30:00Z")]
    public void A_time_is_read_in_the_zone_unless_it_has_an_offset(string text, string asStart, string? asEnd = null)
    {
        Assert.True(SiteTime.TryParseStart(text, LosAngeles, out var start));
        Assert.True(SiteTime.TryParseEnd(text, LosAngeles, out var end));
        Assert.Equal((At(asStart), At(asEnd ?? asStart), TimeSpan.Zero), (start, end, end.Offset));
    }

    [Fact]
    public void Other_text_is_no_time() => Assert.All(
        [null, "", "01/02/2027", "2027-02-30", "tomorrow", "P1D", "09:30", "9999-12-31T23:59:59-08:00"],
        (string? text) => Assert.False(SiteTime.TryParseEnd(text, LosAngeles, out _)));

    [Theory]
    [InlineData(TimerKind.Duration, "P3D", "2027-02-03T12:00:00Z")]
    [InlineData(TimerKind.Date, "2027-02-01", "2027-02-01T08:00:00Z")]
    [InlineData(TimerKind.Cycle, "R3/PT1H", "2027-01-31T13:00:00Z", "2027-01-31T14:00:00Z", "2027-01-31T15:00:00Z")]
    [InlineData(TimerKind.Cycle, "R2/2027-03-01T00:00Z/P1M", "2027-03-01T00:00:00Z", "2027-04-01T00:00:00Z")]
    [InlineData(TimerKind.Cycle, "R0/PT1H")]
    public void A_timer_is_due_at_exactly_these_times(TimerKind kind, string text, params string[] expected)
    {
        var due = new List<DateTimeOffset>();
        for (var next = TimerSchedule.Plan(kind, text, Now, LosAngeles); next is not null && due.Count < 9; next = next.After(next.DueAt))
        {
            due.Add(next.DueAt);
        }

        Assert.Equal(expected.Select(At), due);
    }

    [Theory]
    [InlineData("R/PT1S", "2030-01-01T00:00:00Z", "2030-01-01T00:00:01Z", null)]
    [InlineData("R9/PT1H", "2027-01-31T17:30:00Z", "2027-01-31T18:00:00Z", 3)]
    [InlineData("R/2027-02-01T00:00Z/P1M", "2027-06-10T00:00:00Z", "2027-07-01T00:00:00Z", null)]
    [InlineData("R5/PT1H", "2027-01-31T17:00:00Z", null, null)]
    [InlineData("R/P5000Y", "7028-01-01T00:00:00Z", null, null)]
    public void Missed_repeats_are_skipped(string cycle, string now, string? due, int? left)
    {
        var next = TimerSchedule.Plan(TimerKind.Cycle, cycle, Now, LosAngeles)!.After(At(now));
        Assert.Equal((due is null ? (DateTimeOffset?)null : At(due), left), (next?.DueAt, next?.RepeatsLeft));
    }

    [Theory]
    [InlineData(TimerKind.Duration, " ", "no time")]
    [InlineData(TimerKind.Duration, "3 days", "'3 days' is not an ISO 8601 duration")]
    [InlineData(TimerKind.Date, "P1D", "'P1D' is not an ISO 8601 time")]
    [InlineData(TimerKind.Cycle, "0 9 * * *", "not an ISO 8601 cycle")]
    [InlineData(TimerKind.Cycle, "R/PT0S", "more often than once a second")]
    public void A_bad_timer_names_the_cause(TimerKind kind, string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormatException>(() => TimerSchedule.Plan(kind, text, Now, LosAngeles)).Message);
}
