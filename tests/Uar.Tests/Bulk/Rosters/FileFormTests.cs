using System.Text;
using CsCheck;
using Uar.Workflows.Tests;
using static Uar.Tests.Bulk.Rosters.SampleList;

namespace Uar.Tests.Bulk.Rosters;

/// <summary>However a list was saved, it gives the rows of the clean one.</summary>
public sealed class FileFormTests
{
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    private static readonly string[][] Titles = [["Guests of the spring term"], ["Exported", "2026-12-01", "by office@example.edu"], []];

    private static readonly Dictionary<string, Func<string, byte[]>> Encodings = new()
    {
        ["UTF-8"] = Encoding.UTF8.GetBytes,
        ["UTF-8 with a mark"] = text => Encoding.UTF8.GetBytes($"\uFEFF{text}"),
        ["UTF-16"] = text => Encoding.Unicode.GetBytes($"\uFEFF{text}"),
        ["UTF-16, big-endian"] = text => Encoding.BigEndianUnicode.GetBytes($"\uFEFF{text}"),
        ["Windows-1252"] = Windows1252.GetBytes,
    };

    private static readonly Dictionary<string, Func<SampleList, IEnumerable<IEnumerable<string>>>> Layouts = new()
    {
        ["clean"] = list => list.Table,
        ["title rows"] = list => [.. Titles, .. list.Table],
        ["empty rows"] = list => list.Table.SelectMany(row => new[] { [], row, Array.ConvertAll(row, _ => " ") }),
        ["empty columns"] = list => list.Table.Select(row => row.Prepend("").Append("").Append("")),
        ["an unknown column"] = list => list.Table.Select((row, index) => row.Prepend(index == 0 ? "Shirt size" : "M")),
        ["another order"] = list => list.Table.Select(row => Enumerable.Reverse(row)),
        ["the header again"] = list => [.. list.Table[..2], list.Header, .. list.Table[2..]],
        ["headers in capitals"] = list => [list.Header.Select(key => key.ToUpperInvariant()), .. list.Rows],
        ["common headers"] = list => [list.OtherHeaders[0], .. list.Rows],
        ["a form's headers"] = list => [list.OtherHeaders[1], .. list.Rows],
        ["padded cells"] = list => list.WithCells(cell => $"  {cell} "),
        ["non-breaking spaces"] = list => list.WithCells(cell => $"{cell} ".Replace(' ', '\u00A0')),
    };

    private static readonly Dictionary<string, Func<SampleList, string>> Texts = new()
    {
        ["zero-width spaces"] = list =>
            Text(list.WithCells(cell => $"\u200B{cell.Replace("@", "\u200C@\u2060", StringComparison.Ordinal)}\uFEFF")),
        ["narrow spaces"] = list => Text(list.WithCells(cell => cell.Replace(' ', '\u202F'))),
        ["accents apart from their letters"] = list => Text(list.Table).Normalize(NormalizationForm.FormD),
        ["no last line end"] = list => Text(list.Table).TrimEnd('\n'),
        ["mixed line ends"] = list => Text(list.Table[..1], end: "\r\n") + Text(list.Table[1..2], end: "\r") + Text(list.Table[2..]),
        ["Unicode's line ends"] = list => Text(list.Table).Replace('\n', '\u2028'),
        ["doubled returns"] = list => Text(list.Table, end: "\r\r\n"),
        ["spaces after commas"] = list => Text(list.Table, quoteAll: true).Replace("\",\"", "\", \"", StringComparison.Ordinal),
        ["a sep line for an odd separator"] = list => $"sep=^\r\n{Text(list.Table, '^')}",
        ["copied cells, whose quotes stand as they are"] = list => string.Concat(list.Table.Select(row =>
            string.Join('\t', row.Select(cell => cell.Contains('\n', StringComparison.Ordinal) ? $"\"{cell}\"" : cell)) + "\r\n")),
    };

    private static readonly Dictionary<string, Func<SampleList, byte[]>> Workbooks = new()
    {
        ["date cells"] = list => TestWorkbook.Of(list.WithDays(day => day)),
        ["dates from 1904"] = list => new TestWorkbook { CountsFrom1904 = true }.Sheet("List", list.WithDays(day => day)).ToBytes(),
        ["dates that lost their format"] = list => TestWorkbook.Of(list.WithDays(day => day.ToDateTime(new TimeOnly(12, 0)).ToOADate())),
        ["the same from 1904"] = list => new TestWorkbook { CountsFrom1904 = true }
            .Sheet("List", list.WithDays(day => day.DayNumber - new DateOnly(1904, 1, 1).DayNumber)).ToBytes(),
        ["inline texts"] = list => new TestWorkbook { HasInlineTexts = true }.Sheet("List", list.Table).ToBytes(),
        ["other sheets first"] = list => new TestWorkbook().Sheet("Empty", []).Sheet("Read me", Titles)
            .Sheet("Last year", list.Table[..2], isHidden: true).Sheet("List", list.Table).ToBytes(),
    };

    public static TheoryData<string> LayoutNames => [.. Layouts.Keys];

    public static TheoryData<string> EncodingNames => [.. Encodings.Keys];

    public static TheoryData<string> TextNames => [.. Texts.Keys];

    public static TheoryData<string> WorkbookNames => [.. Workbooks.Keys];

    [Theory]
    [MemberData(nameof(LayoutNames))]
    public void Each_layout_gives_the_clean_rows_with_each_separator_and_as_a_workbook(string layout) => Assert.All(All, list =>
    {
        Assert.All(",;\t", separator => list.AssertIs(list.Read(Text(Layouts[layout](list), separator))));
        list.AssertIs(list.Read(TestWorkbook.Of(Layouts[layout](list))));
    });

    [Theory]
    [MemberData(nameof(EncodingNames))]
    public void Each_encoding_gives_the_clean_rows(string encoding) =>
        Assert.All(All, list => list.AssertIs(list.Read(Encodings[encoding](Text(list.Table)))));

    [Theory]
    [MemberData(nameof(TextNames))]
    public void Each_text_gives_the_clean_rows(string form) => Assert.All(All, list => list.AssertIs(list.Read(Texts[form](list))));

    [Theory]
    [MemberData(nameof(WorkbookNames))]
    public void Each_workbook_gives_the_clean_rows(string form) => Assert.All(All, list => list.AssertIs(list.Read(Workbooks[form](list))));

    [Theory]
    [InlineData("M/d/yyyy")]
    [InlineData("dd/MM/yyyy")]
    [InlineData("d.M.yy")]
    [InlineData("dd-MM-yyyy")]
    [InlineData("yyyy/M/d")]
    [InlineData("yyyyMMdd")]
    [InlineData("d-MMM-yy")]
    [InlineData("d MMMM yyyy")]
    [InlineData("MMM. d, yyyy")]
    [InlineData("dddd, MMMM d, yyyy")]
    [InlineData("MMMM d'th', yyyy")]
    [InlineData("M/d/yy H:mm")]
    [InlineData("M/d/yyyy h:mm:ss tt")]
    [InlineData("yyyy-MM-ddTHH:mm:ss.fff'Z'")]
    public void Each_way_to_write_dates_gives_the_clean_rows(string format) =>
        Assert.All([AccountList, TermList], list => list.AssertIs(list.Read(Text(list.WithDays(format)))));

    [Theory]
    [InlineData("First name", "Last name")]
    [InlineData("Given Name", "Surname")]
    [InlineData("Name (First)", "Name (Last)")]
    [InlineData("Student first name", "Student last name")]
    [InlineData("First name", "Name")]
    public void First_and_last_name_may_stand_apart(string first, string last) => Assert.All([AccountList, VpnList], list =>
    {
        var place = Array.IndexOf(list.Header, "name");
        var table = list.Table.Select(
            row => (string[])[.. row[..place], .. row == list.Header ? [first, last] : row[place].Split(' '), .. row[(place + 1)..]]);
        list.AssertIs(list.Read(Text(table)));
    });

    [Theory]
    [InlineData("name", "NAME <ADDRESS>")]
    [InlineData("email", "NAME <ADDRESS>")]
    [InlineData("email", "\"NAME\" <ADDRESS>;")]
    [InlineData("email", "'NAME' <mailto:ADDRESS>")]
    public void One_cell_may_hold_name_and_address(string header, string form) => Assert.All([AccountList, VpnList], list =>
    {
        var place = Array.IndexOf(list.Header, "name");
        string Cell(string[] row) => row == list.Header ? header
            : form.Replace("NAME", row[place], StringComparison.Ordinal).Replace("ADDRESS", row[place + 1], StringComparison.Ordinal);
        list.AssertIs(list.Read(Text(list.Table.Select(row => (string[])[.. row[..place], Cell(row), .. row[(place + 2)..]]))));
    });

    [Fact]
    public void The_forms_combine()
    {
        var forms = Gen.Select(
            Seeded.Any(All),
            Seeded.Any([.. Layouts.Keys]),
            Seeded.Any([.. Encodings.Keys]),
            Seeded.Any(',', ';', '\t'),
            Seeded.Any("\n", "\r\n", "\r"),
            Gen.Bool,
            Gen.Bool);

        Seeded.ForAll(forms, 500, form =>
        {
            var (list, layout, encoding, separator, end, quoteAll, namesSeparator) = form;
            var text = (namesSeparator ? $"sep={separator}{end}" : "") + Text(Layouts[layout](list), separator, end, quoteAll);
            list.AssertIs(list.Read(Encodings[encoding](text)));
        });
    }
}
