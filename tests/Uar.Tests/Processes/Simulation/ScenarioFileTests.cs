using System.Text;
using Uar.Workflows.Reading;
using Uar.Workflows.Simulation;

namespace Uar.Tests.Processes.Simulation;

public sealed class ScenarioFileTests
{
    [Theory]
    [InlineData("\"moves\": [{ \"wait\": \"3 days\" }]", "'3 days' is neither")]
    [InlineData("\"moves\": [{ \"answer\": \"review\" }]", "go together")]
    [InlineData("\"moves\": [{}]", "exactly one of")]
    [InlineData("\"moves\": null", "'moves' has the wrong kind of value")]
    [InlineData("\"moves\": 3", "'moves' has the wrong kind of value")]
    [InlineData("\"expect\": { \"mail\": [] }", "'expect.mail' is not part of a scenario")]
    [InlineData("\"grant\": { \"from\": \"2027-01-04T09:00Z\" }", "'grant' lacks 'until'")]
    [InlineData("\"eventsEnd\": \"2027-01-04T09:00\"", "with an offset")]
    [InlineData("\"timeZone\": \"Nowhere\"", "not a time zone")]
    [InlineData("\"workflow\": \"b\"", "given twice")]
    [InlineData("\"name\" \"b\"", "not valid JSON")]
    public void A_fault_is_named_with_its_line(string third, string message)
    {
        var file = Encoding.UTF8.GetBytes($"{{\r\n\"workflow\": \"a\", \"start\": \"2027-01-04T09:00Z\",\r\n{third}\r\n}}");

        var error = Assert.Throws<UnreadableJsonException>(() => ScenarioFile.Read(file));

        Assert.Contains(message, error.Message);
        Assert.Equal(3, error.Line);
    }

    [Fact]
    public void A_marked_encoding_is_read_and_an_unmarked_one_is_not_guessed()
    {
        const string Text = "// by hand\r{ \"workflow\": \"a\", \"name\": \"Zoë\", \"start\": \"2027-01-04T10:00+01:00\", }";
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            var scenario = ScenarioFile.Read([.. encoding.GetPreamble(), .. encoding.GetBytes(Text)]);
            Assert.Equal(("Zoë", 9), (scenario.Name, scenario.Start.UtcDateTime.Hour));
        }

        Assert.Equal(2, Assert.Throws<UnreadableJsonException>(() => ScenarioFile.Read(Encoding.Latin1.GetBytes(Text))).Line);
    }
}
