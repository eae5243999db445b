using System.Text;
using CsCheck;
using Uar.Core.Errors;
using Uar.Core.Rosters;

namespace Uar.Tests.Rosters;

public sealed class TableReaderTests
{
    [Theory]
    [InlineData("name,email\n\"Ñu, Zoë\",z@example.org", 2)]
    [InlineData("name;email\r\nÑu, Zoë;z@example.org\r\n", 2)]
    [InlineData("name\temail\t\t\rÑu, Zoë\tz@example.org\t\t\r\t\t\t", 2)]
    [InlineData("sep=|\r\nname|email\r\nÑu, Zoë|z@example.org", 2)]
    [InlineData("\n name , email \n,\n \"Ñu, Zoe\u0308\" ,\u00A0z@example.org\u200B\n\n", 4)]
    [InlineData("Guests, spring term\n\nname;email\nÑu, Zoë;z@example.org", 4)]
    public void The_same_table_is_read_however_it_was_saved(string text, int number)
    {
        Encoding[] encodings = [new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        foreach (var table in encodings.Select(each => TableReader.Read([.. each.Preamble, .. each.GetBytes(text)])).Append(TableReader.Read(text)))
        {
            Assert.Equal(["name", "email"], table.Headers);
            Assert.Equal(["Ñu, Zoë", "z@example.org"], Assert.Single(table.Rows).Cells);
            Assert.Equal(number, table.Rows[0].Number);
        }
    }

    [Fact]
    public void Quoted_cells_keep_quotes_and_line_breaks_and_short_rows_are_filled()
    {
        var table = TableReader.Read("a,b,c\n\"say \"\"hi\"\"\",\"two\r\nlines\",5\" disk\nonly");

        Assert.Equal([["say \"hi\"", "two\nlines", "5\" disk"], ["only", "", ""]], table.Rows.Select(row => row.Cells.ToArray()));
        Assert.Equal(3, table.Rows[1].Number);
    }

    [Theory]
    [InlineData(" \n,,\n", "empty")]
    [InlineData("a,b\n1,2\n\"open,3\n4,5", "Row 3 has a cell that opens with a quote")]
    [InlineData("a,b\n1,2\nNu, Zoe,3", "Row 3 has 3 cells")]
    [InlineData("a,b\n1,Zo\u00EB\n", "Line 2 has a letter that is not in UTF-8")]
    [InlineData("PK\u0003\u0004", "workbook")]
    [InlineData("a\0,\0b\0", "UTF-16")]
    public void What_cannot_be_read_surely_is_refused_with_its_cause(string bytes, string cause) =>
        Assert.Contains(cause, Assert.Throws<RefusalException>(() => TableReader.Read(Encoding.Latin1.GetBytes(bytes))).Errors["file"]);

    [Fact]
    public void The_limits_hold()
    {
        var full = "name" + string.Concat(Enumerable.Repeat("\nx", TableReader.MostRows));

        Assert.Equal(TableReader.MostRows, TableReader.Read(full).Rows.Count);
        Assert.Contains("rows", Assert.Throws<RefusalException>(() => TableReader.Read(full + "\nx")).Message);
        Assert.Contains("MB", Assert.Throws<RefusalException>(() => TableReader.Read(new byte[TableReader.LargestFile + 1])).Message);
    }

    [Fact]
    public void Any_text_gives_an_even_table_or_a_refusal()
    {
        var (texts, random) = (Gen.String[Gen.Char["ab,;\t\"\r\n \uD800\uFFFE"], 0, 30], new PCG(1, 6));
        foreach (var text in Enumerable.Range(0, 500).Select(_ => texts.Generate(random, null, out var _)))
        {
            var error = Record.Exception(() =>
            {
                var table = TableReader.Read(text);
                Assert.All(table.Rows, row => Assert.Equal(table.Headers.Count, row.Cells.Count));
            });
            Assert.True(error is null or RefusalException, $"{text}: {error}");
        }
    }
}
