using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Requests;
using Uar.Portal.Importing.Sponsored;
using static Uar.Tests.Portal.Importing.SponsoredFiles;

namespace Uar.Tests.Portal.Importing;

public sealed class SponsoredReaderTests
{
    private const string Asked = "\"2019-04-01T09:00:00Z\"";

    private static readonly string[] Clean =
    [
        Request(1, "ada", "spring 2019", "2019-04-01").Replace("ADA", "Zoë Ada", StringComparison.Ordinal),
        Quarter("spring", 2019, "2019-04-01", "2019-06-12", notice: true),
        Error,
        Request(2, "bob", "spring 2019", "2019-04-02", "rejected"),
    ];

    [Fact]
    public void Every_form_of_an_export_reads_the_same()
    {
        var (lines, array) = (string.Join('\n', Clean), $"[{string.Join(',', Clean)}]");
        static string Pretty(string json) => JsonNode.Parse(json)!.ToJsonString(new() { WriteIndented = true });
        static byte[] Marked(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];
        string With(string old, string other) => lines.Contains(old) ? lines.Replace(old, other) : throw new ArgumentException(old);
        string[] texts =
        [
            array, Pretty(array), string.Join('\n', Clean.Select(Pretty)),
            lines.ReplaceLineEndings("\r\n\r\n") + "\r\n", lines.Replace('\n', '\r'),
            With($$"""{"$oid":"{{IdOf(1)}}"}""", $"\"{IdOf(1)}\""),
            With(Asked, """{"$date":"2019-04-01T02:00:00.000-0700"}"""),
            With(Asked, """{"$date":1554109200000}"""),
            With(Asked, """{"$date":{"$numberLong":"1554109200000"}}"""),
            With(Asked, "\"2019-04-01 09:00:00\""),
            With("\"2019\"", """{"$numberInt":"2019"}"""),
            With("\"2019\"", "2019"),
            With("\"2019-06-12\"", """{"$date":"2019-06-12T00:00:00Z"}"""),
            With("\"2019-06-12\"", """{"$date":"2019-06-13T06:59:59Z"}"""),
            With("\"2019-06-12\"", "\"2019-06-11T17:00:00-07:00\""),
            With("Zoë Ada", "Zoe\u0308\u00A0Ada"),
            With("\"/ifs/books\"", "[\"/ifs/books\"]"),
            With("\"sunetid\":\"ada\"", "\"SUNetID\":\" ADA\\u0000\""),
            With("\"status\":\"approved\",", ""),
        ];
        byte[][] files =
        [
            .. texts.Select(Encoding.UTF8.GetBytes), Marked(Encoding.UTF8, lines),
            Marked(Encoding.Unicode, lines.ReplaceLineEndings("\r\n")),
            Marked(Encoding.BigEndianUnicode, array), Encoding.Unicode.GetBytes(array),
        ];

        var clean = Read(lines);
        var (ada, spring) = (clean.Requests[0], Assert.Single(clean.Quarters));
        Assert.Equal((IdOf(1), new OldPerson("ada", "Zoë Ada"), "approved"), (ada.Id, ada.User, ada.Status));
        Assert.Equal(new DateTimeOffset(2019, 4, 1, 9, 0, 0, TimeSpan.Zero), ada.AskedAt);
        Assert.Equal(new OldQuarter("a.json line 2", "Spring 2019", new(2019, 4, 1), new(2019, 6, 12), true, false), spring);
        Assert.Equal((1, 0), (clean.Errors, clean.Notes.Count));
        Assert.All(files, file => Assert.Equal(Gist(clean), Gist(Read(file))));
    }

    [Fact]
    public void What_is_not_understood_is_reported_by_its_place_and_the_rest_is_read()
    {
        var export = Read(string.Join(
            '\n',
            "connected to: localhost",
            Clean[0][..200],
            Clean[0].Replace("\"time\":" + Asked + ",\"quarter\"", "\"colour\":\"red\",\"time\":\"01/04/2019\",\"quarter\""),
            """{"cookie":"\ud800"}""",
            Clean[1] + """{"cookie":"x"}""",
            "[" + Clean[3] + ","));

        Assert.Equal((2, 1, 4, 1), (export.Requests.Count, export.Quarters.Count, export.Damaged, export.Foreign));
        Assert.Equal(
            [
                "a.json line 1: This is not a JSON document.",
                "a.json line 2: The JSON is damaged or cut short. The rest of its line was not read.",
                "a.json line 3 ('01/04/2019'): The field request.time is not a time such as 2019-04-01T17:30:00Z, and was read as missing.",
                "a.json line 3: The field request.colour is unknown, and was not kept.",
                "a.json line 4: A text holds half of a \\u escape pair.",
                "a.json line 5 document 2: A document with cookie is no request, quarter or error.",
                "a.json line 6: The array does not end, so the file may be cut short.",
            ],
            export.Notes.Select(note => $"{note.Place}: {note.Text}"));
    }

    [Theory]
    [InlineData("", "a.json: The file is empty")]
    [InlineData("%PDF-1.7", "a.json is a PDF")]
    [InlineData("PK\u0003\u0004", "a.json is an archive")]
    [InlineData("\u0016\0\0\0\u0007_id\0", "bsondump")]
    [InlineData("name,sunetid\nAda,ada", "a.json line 1: This is not a JSON document")]
    [InlineData("{\"cookie\":1}", "no requests and no quarters")]
    [InlineData("{}\n{\"season\":\"été\"}", "a.json line 2: a letter is not in UTF-8")]
    public void A_file_that_is_no_export_is_refused_with_the_cause(string content, string cause) =>
        Assert.Contains(cause, Assert.Throws<RefusalException>(() => Read(Encoding.Latin1.GetBytes(content))).Message);

    [Fact]
    public void A_repeat_is_noted_and_two_versions_of_one_document_are_refused()
    {
        static string Refusal(string first, string second) => Assert.Throws<RefusalException>(() => Read($"{first}\n{second}")).Message;

        Assert.Equal("a.json line 2", Assert.Single(Read($"{Clean[0]}\n{Clean[0]}").Notes).Place);
        Assert.StartsWith(
            "a.json line 1 and a.json line 2 are different versions of one request",
            Refusal(Clean[0], Clean[0].Replace("approved", "expired")));
        Assert.Contains("different versions of one quarter", Refusal(Clean[1], Clean[1].Replace("06-12", "06-30")));
    }

    [Fact]
    public void Damage_to_one_line_is_never_a_crash_and_costs_no_other_line()
    {
        var random = new PCG(1, 7);
        var damage = Gen.Select(
            Gen.Int[0, Clean.Length - 1], Gen.Int[0, 999], Gen.Int[0, 40], Gen.String[Gen.Char["{}[]\",:\\u$0 e-\0é"], 0, 6]);
        for (var round = 0; round < 2000; round++)
        {
            var (line, at, cut, noise) = damage.Generate(random, null, out _);
            at %= Clean[line].Length;
            var damaged = Clean[line][..at] + noise + (cut < 35 ? Clean[line][Math.Min(at + cut, Clean[line].Length)..] : "");

            var others = string.Join('\n', [.. Clean.Where((_, index) => index != line), Request(3, "cyd", "spring 2019", "2019-04-03")]);

            var export = Read($"{Error}\n{damaged}\n{others}");

            Assert.True(!Gist(Read(others)).Except(Gist(export)).Any(), damaged);
            var accounted = export.Requests.Count + export.Quarters.Count + export.Errors + export.Damaged + export.Foreign;
            Assert.True(accounted >= Clean.Length + 2 || damaged.All("[], ".Contains), damaged);
        }
    }

    private static SponsoredExport Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static SponsoredExport Read(byte[] file) =>
        SponsoredExport.Read([new ExportFile("a.json", file)], TimeZoneInfo.FindSystemTimeZoneById("America/Los_Angeles"));

    private static List<string> Gist(SponsoredExport export) =>
    [
        .. export.Requests.Select(request => JsonSerializer.Serialize(request with { Place = "" })),
        .. export.Quarters.Select(quarter => $"{quarter with { Place = "" }}"),
        .. export.Notes.Select(note => note.Text),
    ];
}
