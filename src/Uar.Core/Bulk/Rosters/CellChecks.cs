using System.Text;
using Uar.Core.Bulk.Rosters.Files;

namespace Uar.Core.Bulk.Rosters;

/// <summary>A header is only a hint. The cells decide whether a column holds names or addresses.</summary>
internal sealed class CellChecks(IReadOnlyList<SheetRow> body)
{
    private const int RowsSampled = 200;

    public static bool IsName(RosterColumn column) =>
        column.Key == PersonColumns.Name.Key || column.Key == PersonColumns.FirstName.Key || column.Key == PersonColumns.LastName.Key;

    public static bool IsNumber(string cell) => !cell.EnumerateRunes().Any(Rune.IsLetter) && cell.Any(char.IsDigit);

    public bool IsEmpty(int index) => !Cells(index).Any();

    public bool HoldsNumbers(int index) => Mostly(index, IsNumber);

    public bool HoldsAddresses(int index) => Mostly(index, cell => cell.Contains('@', StringComparison.Ordinal));

    /// <summary>False when the cells show that the column is not what its header suggests.</summary>
    public bool Fit(RosterColumn column, int index) =>
        column.Type == CellType.Address ? HoldsAddresses(index)
        : !IsName(column) || !(IsEmpty(index) || HoldsNumbers(index) || Mostly(index, IsBareAddress));

    private static bool IsBareAddress(string cell) => cell.Contains('@', StringComparison.Ordinal) && !cell.AsSpan().ContainsAny(' ', '<');

    private IEnumerable<string> Cells(int index) => body.Select(row => row[index]).Where(cell => cell.Length > 0).Take(RowsSampled);

    private bool Mostly(int index, Func<string, bool> holds) => Cells(index).Sum(cell => holds(cell) ? 1 : -1) >= 0 && !IsEmpty(index);
}
