using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using Uar.Core.Errors;

namespace Uar.Core.Rosters;

/// <summary>Reads a table with a header row, as spreadsheets save or copy it: split by tabs, semicolons or commas.</summary>
public static class TableReader
{
    public const int LargestFile = 2 * 1024 * 1024;
    public const int MostRows = 10_000;
    public const int MostColumns = 100;
    public const int LongestCell = 2000;

    private const int RowsSampled = 30;

    // In a tie the earlier wins, because text holds commas more often than tabs.
    private static readonly char[] Delimiters = ['\t', ';', ','];

    /// <param name="field">The form field that a refusal belongs to.</param>
    public static Table Read(byte[] file, string field = "file") =>
        file.Length > LargestFile ? throw TooLarge(field) : Read(TableText.Decode(file, field), field);

    /// <param name="field">The form field that a refusal belongs to.</param>
    public static Table Read(string pasted, string field = "pasted")
    {
        if (pasted.Length > LargestFile)
        {
            throw TooLarge(field);
        }

        if (pasted.Contains('\0', StringComparison.Ordinal))
        {
            throw RefusalException.Invalid(field, "This is not plain text, or it is UTF-16 without a byte-order mark. Save it as \"CSV UTF-8\".");
        }

        var (text, delimiter) = SplitOffDelimiter(pasted.TrimStart('\uFEFF').TrimEnd('\u001A'));
        var rows = RowsOf(text, delimiter, field).Take(MostRows + RowsSampled + 1).ToList();
        if (rows.Count == 0)
        {
            throw RefusalException.Invalid(field, "The table is empty. It needs a header row, and a row for each person.");
        }

        var top = HeaderIndex(rows);
        var headers = rows[top].Cells;
        return rows.Count - top - 1 > MostRows
            ? throw RefusalException.Invalid(field, $"The table has more than {MostRows} rows. Split it.")
            : new Table(headers, [.. rows.Skip(top + 1).Select(row => Fit(row, headers.Count, field))]);
    }

    public static RefusalException TooLarge(string field) =>
        RefusalException.Invalid(field, $"The table is larger than {LargestFile / 1024 / 1024} MB. Split it.");

    /// <summary>Excel's first line "sep=;" names the delimiter. Without it, the one that gives the widest header is taken.</summary>
    private static (string Text, char Delimiter) SplitOffDelimiter(string text) =>
        text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && text is [_, _, _, _, not ('"' or ' ' or '\r' or '\n') and var named, '\r' or '\n', ..]
            ? (text[5..].TrimStart('\r', '\n'), named)
            : (text, Delimiters.MaxBy(delimiter => FitOf(text, delimiter)));

    /// <summary>How many of the first rows split into several cells under a header that has room for them; then how wide that is.</summary>
    private static (int Rows, int Width) FitOf(string text, char delimiter)
    {
        var rows = RowsOf(text, delimiter, field: null).Take(RowsSampled).ToList();
        if (rows.Count == 0)
        {
            // The text holds nothing but this delimiter.
            return (int.MaxValue, 0);
        }

        var width = rows[HeaderIndex(rows)].Cells.Count;
        return (rows.Count(row => row.Cells.Count > 1 && row.Cells.Count <= width), width);
    }

    /// <summary>Lines of one cell above a table of several columns are its title.</summary>
    private static int HeaderIndex(List<TableRow> rows)
    {
        var wide = rows.Take(RowsSampled).Select(row => row.Cells.Count(cell => cell.Length > 0) > 1).ToList();
        var first = wide.IndexOf(true);
        return first > 0 && wide.Count(each => each) is var count and > 1 && count * 2 > wide.Count - first ? first : 0;
    }

    /// <param name="field">Null while a delimiter is only tried, when nothing is refused.</param>
    private static IEnumerable<TableRow> RowsOf(string text, char delimiter, string? field)
    {
        var brokenQuote = false;
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter.ToString(),
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,

            // A quote inside a cell, as in 5" disk, is only text.
            BadDataFound = bad => brokenQuote |= bad.Field.TrimStart().StartsWith('"'),
        };
        using var parser = new CsvParser(new StringReader(text), configuration);
        while (parser.Read())
        {
            var cells = parser.Record!.Select(Clean).ToList();
            cells = cells[..(cells.FindLastIndex(cell => cell.Length > 0) + 1)];
            var fault = brokenQuote ? "has a cell that opens with a quote but does not end with one"
                : cells.Count > MostColumns ? $"has more than {MostColumns} columns"
                : cells.Exists(cell => cell.Length > LongestCell) ? $"has a cell of more than {LongestCell} characters"
                : null;
            if (fault is not null && field is not null)
            {
                throw RefusalException.Invalid(field, $"Row {parser.Row} {fault}.");
            }

            if (cells.Count > 0)
            {
                yield return new TableRow(parser.Row, cells);
            }
        }
    }

    // Passing through UTF-8 replaces half a surrogate pair, which Normalize would throw at, as it does at U+FFFE.
    private static string Clean(string cell) => Ascii.IsValid(cell)
        ? cell.Trim().ReplaceLineEndings("\n")
        : Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(cell)).Replace('\uFFFE', '\uFFFD').Replace('\u00A0', ' ')
            .Trim().Trim('\u200B', '\uFEFF', '\u200E', '\u200F').Trim().ReplaceLineEndings("\n").Normalize();

    private static TableRow Fit(TableRow row, int width, string field) => row.Cells.Count > width
        ? throw RefusalException.Invalid(
            field, $"Row {row.Number} has {row.Cells.Count} cells, but the header has {width}. Put quotes around text that holds the separator.")
        : row with { Cells = [.. row.Cells, .. Enumerable.Repeat("", width - row.Cells.Count)] };
}
