using ExcelDataReader;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>A cell that is merged down a column counts for each of its rows, but a workbook stores it only in the first.</summary>
internal sealed class MergedCells(IEnumerable<CellRange> ranges)
{
    private readonly ILookup<int, CellRange> _byFirstRow = ranges
        .Where(range => range.ToRow > range.FromRow && range.FromColumn < RosterFile.MostColumns).ToLookup(range => range.FromRow);

    private readonly Dictionary<int, (int LastRow, string Text)> _byColumn = [];

    /// <summary>Call it for each row in turn, counting from 0. A row that holds nothing of its own stays empty.</summary>
    public void FillIn(int row, List<string> cells)
    {
        if (cells.Exists(cell => cell.Length > 0))
        {
            foreach (var (column, (_, text)) in _byColumn.Where(each => each.Value.LastRow >= row))
            {
                cells.AddRange(Enumerable.Repeat("", Math.Max(0, column + 1 - cells.Count)));
                cells[column] = text;
            }
        }

        foreach (var range in _byFirstRow[row])
        {
            _byColumn[range.FromColumn] = (range.ToRow, cells.ElementAtOrDefault(range.FromColumn) ?? "");
        }
    }
}
