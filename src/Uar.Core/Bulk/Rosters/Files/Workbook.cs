using System.Globalization;
using System.Text;
using ExcelDataReader;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>Reads an xlsx workbook. A formula gives the value that was saved with it.</summary>
internal static class Workbook
{
    private const long MostPlaces = 50_000_000;

    // The library's settings ask for Windows-1252, although xlsx has no use for it.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static List<Sheet> Read(byte[] file)
    {
        try
        {
            var (package, countsFrom1904) = WorkbookPackage.Unpack(file);
            using var reader = ExcelReaderFactory.CreateOpenXmlReader(package);
            var (sheets, places, characters) = (new List<Sheet>(), 0L, 0L);
            for (var more = reader.ResultsCount > 0; more; more = reader.NextResult())
            {
                places += (long)reader.RowCount * Math.Max(reader.FieldCount, 1);
                if (places > MostPlaces)
                {
                    throw RosterFile.Refusal(
                        $"The sheet \"{reader.Name}\" has cells far outside its table. Copy the table to a new workbook.");
                }

                var isHidden = reader.VisibleState is not (null or "visible");
                sheets.Add(new Sheet(reader.Name ?? "", RowsOf(reader, ref characters))
                {
                    IsWorkbook = true,
                    IsHidden = isHidden,
                    CountsFrom1904 = countsFrom1904,
                });
            }

            return sheets.Count > 0
                ? sheets
                : throw RosterFile.Refusal($"This workbook has no sheet that can be read. {FileFormats.Advice}");
        }
        catch (Exception error) when (error is not (RefusalException or OutOfMemoryException))
        {
            // The library has no exception type for a damaged file, and may throw anything.
            throw RosterFile.Refusal($"This workbook is damaged or cut short. {FileFormats.Advice}");
        }
    }

    /// <param name="characters">A running total over all sheets. A shared string is counted once for each cell that uses it.</param>
    private static List<SheetRow> RowsOf(IExcelDataReader reader, ref long characters)
    {
        var rows = new List<SheetRow>();
        var merged = new MergedCells(reader.MergeCells ?? []);
        for (var number = 1; rows.Count < Sheet.RowsRead && reader.Read(); number++)
        {
            var width = reader.FieldCount;
            while (width > 0 && reader.IsDBNull(width - 1))
            {
                width--;
            }

            var cells = Enumerable.Range(0, width).Select(index => TextOf(reader, index)).ToList();
            merged.FillIn(number - 1, cells);
            characters += cells.Sum(cell => cell.Length + 1L);
            if (characters > RosterFile.MostUnpackedBytes)
            {
                throw WorkbookPackage.TooLarge();
            }

            if (SheetRow.Of(number, cells) is { } row)
            {
                rows.Add(row with { IsHidden = reader.RowHeight == 0 });
            }
        }

        return rows;
    }

    private static string TextOf(IExcelDataReader reader, int index) => reader.GetValue(index) switch
    {
        DateTime time =>
            time.ToString(time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),

        // An id keeps the zeros that its format shows, and gets no exponent.
        double number => number.ToString(
            reader.GetNumberFormatString(index) is { Length: > 1 and < 30 } format && format.All(digit => digit == '0')
                ? format
                : "0.##########",
            CultureInfo.InvariantCulture),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
    };
}
