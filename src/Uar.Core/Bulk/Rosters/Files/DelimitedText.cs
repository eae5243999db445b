using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using Uar.Core.Processes.Mail;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>Reads CSV and TSV, as spreadsheets save or copy them.</summary>
internal static partial class DelimitedText
{
    // A name with its address in brackets, or an address alone.
    private const string Recipient = @"(?:[^<>@\t\r\n]*<[^<>\s]+>| *[^<>@\s;,]+@[^<>@\s;,]+)";
    private const int CharactersSampled = 64 * 1024;

    // In a tie the earlier wins, because text holds commas more often than tabs.
    private static readonly char[] Separators = ['\t', ';', ',', '|'];

    public static Sheet Read(string text, Func<IReadOnlyList<SheetRow>, int> fit)
    {
        // Unicode's own line ends count only where there are no others, as a cell may hold one.
        text = text.AsSpan().ContainsAny('\r', '\n') ? text : text.ReplaceLineEndings("\n");

        // Recipients copied from a mail are all on one line, so each is put on its own.
        text = text.Length <= CharactersSampled && Recipients().IsMatch(text) ? BetweenRecipients().Replace(text, "\n") : text;

        // A spreadsheet does not show the line that names the separator, so it does not count as a row.
        var named = SeparatorLine().Match(text);
        text = text[named.Length..];
        var separator = named.Success ? named.Groups[1].Value[0] : Separators.MaxBy(each =>
        {
            var rows = RowsOf(text[..Math.Min(text.Length, CharactersSampled)], each, trial: true).Take(Sheet.TopRows).ToList();
            return rows.Count == 0 ? (int.MaxValue, 0) : (fit(rows), EvenRows(rows));
        });
        return new Sheet("", [.. RowsOf(text, separator, trial: false).Take(Sheet.RowsRead)]) { CellsCanShift = separator != '\t' };
    }

    /// <summary>
    /// The most rows that split into the same number of cells. 0 if only a stray row splits, such as the name "Chen, Wei".
    /// </summary>
    private static int EvenRows(List<SheetRow> rows) =>
        rows.Where(Splits).CountBy(row => row.Width).Select(same => same.Value).DefaultIfEmpty().Max() is var even
            && (even > 1 || Splits(rows[0])) ? even : 0;

    /// <summary><c>Chen, Wei &lt;wei@example.org&gt;</c> is one cell.</summary>
    private static bool Splits(SheetRow row) => row.Width > 1
        && !(row.Cells is [var start, [not '<', .., '>'] end] && !end.Contains(start, StringComparison.Ordinal) && !start.EndsWith('>'));

    private static IEnumerable<SheetRow> RowsOf(string text, char separator, bool trial)
    {
        string? brokenCell = null;
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator.ToString(),
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,

            // A quote inside a cell, as in 5" disk, is only text.
            BadDataFound = bad => brokenCell = bad.Field.TrimStart().StartsWith('"') ? bad.Field : brokenCell,
        };
        using var source = new RowLimit(text);
        using var parser = new CsvParser(source, configuration);
        while (parser.Read())
        {
            source.StartRow();
            var (cells, fault) = (new string[parser.Count], (string?)null);
            for (var index = 0; index < cells.Length; index++)
            {
                brokenCell = null;
                cells[index] = parser[index];
                if (brokenCell?.Trim() is not { } broken)
                {
                    continue;
                }

                if (!trial && broken.AsSpan().ContainsAny('\r', '\n'))
                {
                    throw RosterFile.Refusal($"Row {parser.Row} has a quote that is never closed, which would swallow the rows after it.");
                }

                // Spreadsheets copy text such as "Chen, Wei" <wei@example.org> or "Spring" workshop without escaping its quotes.
                var isText = QuotedStart().IsMatch(broken)
                    && (broken.EndsWith('>') || !broken.Contains(separator, StringComparison.Ordinal));
                (cells[index], fault) = (broken, isText ? fault : "A cell opens with a quote but does not end with one.");
            }

            if (cells is not [['`', '`', '`', ..]] && SheetRow.Of(parser.Row, cells, fault) is { } row)
            {
                yield return trial || row.Cells.Count <= RosterFile.MostColumns ? row : throw RosterFile.TooWide();
            }
        }
    }

    [GeneratedRegex("""\A"?sep=([\t;,|:^~#])"?[\t;, ]*(?:\r\n|\r|\n)""", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();

    [GeneratedRegex($@"\A(?=[^<]*<)(?>{Recipient}[;,])+{Recipient}[;,]?\s*\z")]
    private static partial Regex Recipients();

    [GeneratedRegex(@"(?<=>|@[^<>@\s;,]+)[;,] *")]
    private static partial Regex BetweenRecipients();

    [GeneratedRegex("""^"[^"]+"[^"]+$""")]
    private static partial Regex QuotedStart();

    /// <summary>
    /// The parser holds a whole row before it shows any of it, so a row that is too long has to be refused as it is fed in.
    /// </summary>
    private sealed class RowLimit(string text) : StringReader(text)
    {
        private const int LongestRow = RosterFile.MostColumns * RosterFile.LongestCell;

        // The row limit of a spreadsheet.
        private const int MostLines = 1 << 20;

        private int _characters;
        private int _lines;

        public void StartRow() => _characters = ++_lines > MostLines ? throw RosterFile.Refusal("The file has over a million lines.") : 0;

        public override int Read(char[] buffer, int index, int count)
        {
            var read = base.Read(buffer, index, count);
            return (_characters += read) <= LongestRow ? read : throw RosterFile.Refusal(
                $"Row {_lines + 1} is too long: it has more than {RosterFile.MostColumns} columns, or a quote that is never closed.");
        }
    }
}
