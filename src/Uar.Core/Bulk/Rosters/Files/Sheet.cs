namespace Uar.Core.Bulk.Rosters.Files;

/// <param name="Rows">The rows that are not empty. Reading stops just past the row limit.</param>
internal sealed record Sheet(string Name, IReadOnlyList<SheetRow> Rows)
{
    /// <summary>The header must be among this many rows.</summary>
    public const int TopRows = 50;

    public const int RowsRead = RosterFile.MostRows + TopRows + 1;

    public bool IsWorkbook { get; init; }

    public bool IsHidden { get; init; }

    public bool CountsFrom1904 { get; init; }

    /// <summary>True where a separator inside a text, without quotes, pushes the cells after it to the right.</summary>
    public bool CellsCanShift { get; init; }

    public string? Note { get; init; }
}

/// <param name="Cells">Cleaned, and without the empty ones at the end.</param>
/// <param name="Width">The number of cells, including the empty ones at the end.</param>
internal sealed record SheetRow(int Number, IReadOnlyList<string> Cells, int Width, string? Fault)
{
    /// <summary>True for a workbook row that was hidden by hand or by a filter.</summary>
    public bool IsHidden { get; init; }

    public int Filled => Cells.Count(cell => cell.Length > 0);

    public string this[int index] => index < Cells.Count ? Cells[index] : "";

    /// <summary>Null for an empty row.</summary>
    public static SheetRow? Of(int number, IEnumerable<string> raw, string? fault = null)
    {
        var cells = raw.Select(CellText.Clean).ToList();
        return cells.FindLastIndex(cell => cell.Length > 0) is >= 0 and var last
            ? new(number, cells[..(last + 1)], cells.Count, fault)
            : null;
    }
}
