using System.Globalization;
using Uar.Core.Access.Terms;
using static Uar.Tests.Access.Terms.Sponsoring;

namespace Uar.Tests.Access.Terms;

public sealed class TermCalendarTests
{
    // Each last day is that of a clock change, so the term's end and the opening of its renewals have different offsets.
    [Theory]
    [InlineData("America/Los_Angeles", "2027-03-14", "2027-03-15T00:00-07:00", "2027-02-15T00:00-08:00", "2027-04-01T00:00-07:00")]
    [InlineData("America/Los_Angeles", "2027-11-07", "2027-11-08T00:00-08:00", "2027-10-11T00:00-07:00", "2028-01-01T00:00-08:00")]
    [InlineData("Pacific/Auckland", "2027-04-04", "2027-04-05T00:00+12:00", "2027-03-08T00:00+13:00", "2027-07-01T00:00+12:00")]
    [InlineData("Pacific/Auckland", "2027-09-26", "2027-09-27T00:00+13:00", "2027-08-30T00:00+12:00", "2027-10-01T00:00+13:00")]
    public void A_term_ends_with_its_last_day_in_the_sites_zone(string zone, string lastDay, string end, string renewalOpens, string until)
    {
        var calendar = new TermCalendar([Defined("only", "2027-01-04", lastDay)], TimeZoneInfo.FindSystemTimeZoneById(zone));

        var term = calendar.Require("only");

        Assert.Equal((Time(end), Time(renewalOpens), Time(until)), (term.End, term.RenewalOpens, term.Until));
        Assert.Equal(term, calendar.At(term.Until.AddTicks(-1)));
        Assert.Equal((term.Until, false), (calendar.After(term).Start, calendar.After(term).IsDefined));
    }

    [Theory]
    [InlineData("America/Los_Angeles")]
    [InlineData("Pacific/Auckland")]
    public void Terms_breaks_and_quarters_follow_each_other_without_a_gap(string zone)
    {
        Term[] terms = [Defined("spring", "2027-03-29", "2027-06-11"), Defined("fall", "2027-09-20", "2027-12-10")];
        var calendar = new TermCalendar(terms, TimeZoneInfo.FindSystemTimeZoneById(zone));

        var term = calendar.At(Time("2026-11-15"));
        foreach (var key in new[] { "2027-q1", "spring", "fall", "2028-q1", "2028-q2" })
        {
            var next = calendar.After(term);
            Assert.Equal((key, term.Until), (next.Key, next.Start));
            Assert.Equal(next, calendar.Find(key));
            term = next;
        }

        Assert.Null(calendar.Find("2027-q3"));
    }

    private static Term Defined(string key, string first, string last) => new()
    {
        Key = key,
        Name = key,
        FirstDay = DateOnly.Parse(first, CultureInfo.InvariantCulture),
        LastDay = DateOnly.Parse(last, CultureInfo.InvariantCulture),
    };
}
