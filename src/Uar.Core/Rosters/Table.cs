namespace Uar.Core.Rosters;

/// <summary>Every row has one trimmed cell for each header. Empty rows are left out.</summary>
public sealed record Table(IReadOnlyList<string> Headers, IReadOnlyList<TableRow> Rows);

/// <param name="Number">The row's number as a spreadsheet shows it, so the first under a header in row 1 is 2.</param>
public sealed record TableRow(int Number, IReadOnlyList<string> Cells);
