using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;
using static Uar.Workflows.Tests.Samples;

namespace Uar.Workflows.Tests;

public class DamagedTimeTests
{
    private const int Cases = 4000;

    private static readonly DateTimeOffset Now = At("2027-01-31T12:00:00Z");

    [Fact]
    public void A_damaged_duration_is_refused_or_means_what_it_is_written_back_as()
    {
        var read = 0;
        var texts = Seeded.Damaged("PT4H", "P1Y2M3W4DT5H6M7.5S", "P14D", "4 hours", "1h 30m", "2 weeks, 3 days and 1.5 hours");
        Seeded.ForAll(texts, Cases, text =>
        {
            if (TypedDuration.TryParse(text, out var duration))
            {
                read++;
                Assert.Equal(duration, IsoDuration.Parse(duration.ToString()));
                Assert.True(TypedDuration.TryParse(duration.Describe(), out var inWords));
                Assert.Equal(duration, inWords);
                Assert.Equal(duration.IsZero, duration.AddTo(Now) <= Now);
            }
        });
        Assert.InRange(read, 50, Cases - 50);
    }

    [Theory]
    [InlineData(TimerKind.Duration, "P3D", "P1MT12H")]
    [InlineData(TimerKind.Date, "2027-03-14T02:30", "0001-01-01", "9999-12-31", "2027-07-01T09:30:00.25+02:00")]
    [InlineData(TimerKind.Cycle, "R3/PT1H", "R/P1M", "R2/2027-01-04T09:00/P7D", "R/0001-01-01T00:00Z/PT1S", "R/9999-12-30/P1D")]
    public void A_damaged_timer_is_refused_by_its_text_or_moves_forwards(TimerKind kind, params string[] sound)
    {
        var refused = 0;
        Seeded.ForAll(Seeded.Damaged(sound), Cases, text =>
        {
            try
            {
                var next = TimerSchedule.Plan(kind, text, Now, LosAngeles)?.After(Now);
                Assert.True(next is null || next.DueAt > Now);
            }
            catch (FormatException refusal)
            {
                refused++;
                Assert.Matches("no time|is not an ISO 8601|more often than once a second", refusal.Message);
            }
        });
        Assert.InRange(refused, 50, Cases - 50);
    }
}
