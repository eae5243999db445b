using System.Globalization;
using System.Text;
using CsvHelper;
using Uar.Core.Platform.Exports;

namespace Uar.Core.Bulk.Rosters;

/// <summary>
/// Writes a roster's rejected rows as a file to correct and upload again. Used columns get their standard headers, unused ones are marked,
/// and dates are written as ISO dates, so the user need not repeat their choices.
/// </summary>
public static class RejectedRows
{
    internal const string UnusedMark = " (not used)";

    internal static readonly string[] Added = ["Original row", "Problem"];

    public static byte[] Write(Roster roster)
    {
        using var file = new MemoryStream();
        using (var csv = new CsvWriter(new StreamWriter(file, new UTF8Encoding(encoderShouldEmitUTF8Identifier: true)), CultureInfo.InvariantCulture))
        {
            var kept = roster.Columns.Index().Where(column => !column.Item.IsRemark)
                .Select(column => (column.Index, column.Item.Title, Meaning: roster.Kind.Find(column.Item.Key))).ToList();
            WriteLine(csv, [.. Added, .. kept.Select(column => column.Meaning?.Label ?? Unused(column.Title))]);
            foreach (var row in roster.Rejected)
            {
                var cells = kept.Select(column => (Cell: row.Cells.ElementAtOrDefault(column.Index) ?? "", column.Meaning)).Select(each =>
                    each is { Meaning.Type: CellType.Day, Cell.Length: <= RosterFile.LongestCell }
                        ? row[each.Meaning.Key] ?? ""
                        : each.Cell);
                WriteLine(
                    csv,
                    [row.Number.ToString(CultureInfo.InvariantCulture), row.Error!, .. cells, .. row.Cells.Skip(roster.Columns.Count)]);
            }
        }

        return file.ToArray();
    }

    private static string Unused(string title) => title.EndsWith(UnusedMark, StringComparison.Ordinal) ? title : title + UnusedMark;

    private static void WriteLine(CsvWriter csv, IEnumerable<string> cells)
    {
        foreach (var cell in cells)
        {
            csv.WriteField(CsvExport.Guarded(cell), shouldQuote: true);
        }

        csv.NextRecord();
    }
}
