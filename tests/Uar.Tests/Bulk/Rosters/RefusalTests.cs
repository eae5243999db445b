using System.Text;
using CsCheck;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Tests;
using static Uar.Tests.Bulk.Rosters.SampleList;

namespace Uar.Tests.Bulk.Rosters;

public sealed class RefusalTests
{
    private static readonly Dictionary<string, Func<byte[]>> FilesByCause = new()
    {
        ["is a PDF"] = () => [.. "%PDF-1.7\n1 0 obj\n<< /Type /Catalog >>\nendobj\n"u8],
        ["The file is empty"] = () => [],
        ["empty. It needs a header"] = () => [.. "\uFEFF\r\n;;\r\n \r\n"u8],
        ["a header row, and the list"] = () => TestWorkbook.Of([]),
        ["old Office format"] = () => [0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1],
        ["protected by a password"] = () => [0xD0, 0xCF, 0x11, 0xE0, .. Encoding.Unicode.GetBytes("EncryptedPackage")],
        ["a picture"] = () => [0x89, .. "PNG\r\n"u8],
        ["a web page"] = () => [.. "<!DOCTYPE html><title>Sign in</title>"u8],
        [".ods or .docx"] = () => TestWorkbook.Zip(("content.xml", "<document/>")),
        ["workbook is damaged or cut short"] = () => TestWorkbook.Of(AccountList.Table)[..900],
        ["text in an encoding that Uar reads"] = () => Encoding.Unicode.GetBytes(Text(AccountList.Table)),
        ["Row 2 has a quote that is never closed"] = () => [.. "name,email\n\"Ada,ada@college.test\nBob,bob@college.test\n"u8],
        ["more than 200 columns"] = () =>
            Encoding.UTF8.GetBytes(Text(AccountList.Table.Select(row => row.Concat(Enumerable.Repeat("x", 200))))),
        ["larger than 10 MB"] = () => new byte[RosterFile.MostBytes + 1],
    };

    public static TheoryData<string> Causes => [.. FilesByCause.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void A_file_that_cannot_be_read_is_refused_with_the_cause(string cause) =>
        Assert.All(All, list => Assert.Contains(cause, RefusalOf(list, FilesByCause[cause]())));

    [Fact]
    public void A_header_alone_is_refused() =>
        Assert.All(All, list => Assert.Contains("no rows below it", RefusalOf(list, Encoding.UTF8.GetBytes(Text([list.Header])))));

    [Fact]
    public void A_list_may_reach_the_limit_of_rows_but_not_pass_it()
    {
        static IEnumerable<string[]> Users(int count) =>
            Enumerable.Range(0, count + 1).Select(number => new[] { number == 0 ? "username" : $"u{number}" });

        Assert.Equal(25_000, VpnList.Read(Text(Users(25_000))).Accepted.Count());
        Assert.Contains("more than 25,000 rows", RefusalOf(VpnList, Encoding.UTF8.GetBytes(Text(Users(25_001)))));
        Assert.Contains("more than 25,000 rows", RefusalOf(VpnList, TestWorkbook.Of(Users(26_000))));
        Assert.Contains(
            "more than 1,000 rows",
            RefusalOf(TermList, Encoding.UTF8.GetBytes(Text([TermList.Header, .. Enumerable.Repeat(TermList.Rows[0], 1001)]))));
    }

    [Fact]
    public void A_small_workbook_that_unpacks_past_the_limit_is_refused()
    {
        var padding = new string(' ', 1024 * 1024);
        var padded = TestWorkbook.Zip(new TestWorkbook().Sheet("List", AccountList.Table).Parts()
            .Concat(Enumerable.Range(0, 50).Select(number => ($"xl/pivotCache/records{number}.xml", padding))));
        var repeated = TestWorkbook.Of(Enumerable.Repeat(new[] { padding }, 51));

        Assert.All([padded, repeated], file => Assert.Contains("unpacks to more than 50 MB", RefusalOf(AccountList, file)));
    }

    [Fact]
    public void Damaged_input_gives_a_result_or_a_refusal()
    {
        string[] scraps =
            ["", "\"", ",", ";", "\t", "\n", "\r", "<", ">", "@", "\0", "\uFFFE", "\u200D", "99999", "-1", "0/0/00", "sep=", "😀", "='"];
        var scrap = Gen.OneOf(Seeded.Any(scraps).Select(Encoding.UTF8.GetBytes), Gen.Byte.Array[1, 3]);
        var edits = Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 6], scrap).Array[1, 4];
        var (read, refused) = (0, 0);

        Seeded.ForAll(Gen.Select(Seeded.Any(All), Gen.Int[0, 4], edits), 2000, each =>
        {
            var (list, form, damage) = each;
            var parts = new TestWorkbook().Sheet("List", list.WithDays(day => day), merged: "C2:C3").Parts();
            var file = form switch
            {
                0 => Damaged(Encoding.UTF8.GetBytes(Text(list.Table)), damage),
                1 => Damaged(Encoding.UTF8.GetBytes(Text(list.WithDays("d/M/yy").Skip(1), '\t')), damage),
                2 => Damaged(Encoding.Unicode.GetBytes($"\uFEFF{Text(list.Table, ';', "\r\n", quoteAll: true)}"), damage),
                3 => Damaged(TestWorkbook.Zip(parts), damage),
                _ => TestWorkbook.Zip(parts.Select((part, index) => index != damage[0].Item1 % parts.Count ? part
                    : (part.Path, Encoding.UTF8.GetString(Damaged(Encoding.UTF8.GetBytes(part.Text), damage[..1]))))),
            };
            try
            {
                var roster = list.Read(file);
                var needed = list.Kind.Columns.Where(column => column.IsNeeded).ToList();
                Assert.All(roster.Accepted, row => Assert.All(needed, column => Assert.NotNull(row[column.Key])));
                Assert.DoesNotContain(roster.Rows.SelectMany(row => row.Cells), cell => cell.Contains('\0', StringComparison.Ordinal));
                Assert.NotEmpty(RejectedRows.Write(roster));
                read++;
            }
            catch (RefusalException refusal)
            {
                Assert.EndsWith(".", refusal.Errors[RosterFile.Field]);
                refused++;
            }
        });

        Assert.True(read > 200 && refused > 200, $"{read} were read and {refused} refused.");
    }

    private static byte[] Damaged(
        byte[] file,
        IEnumerable<(int Share, int Cut, byte[] Scrap)> edits) => edits.Aggregate(file, (bytes, edit) =>
    {
        var place = bytes.Length * edit.Share / 10_000;
        return [.. bytes[..place], .. edit.Scrap, .. bytes.Skip(place + edit.Cut)];
    });

    private static string RefusalOf(SampleList list, byte[] file) => Assert.Throws<RefusalException>(() => list.Read(file)).Message;
}
