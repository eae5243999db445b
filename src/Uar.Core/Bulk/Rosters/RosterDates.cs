using System.Globalization;
using Uar.Core.Bulk.Rosters.Files;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Time;

namespace Uar.Core.Bulk.Rosters;

/// <summary>
/// Reads the dates of one file. Their order is the one that the user chose, or that the file proves and never contradicts.
/// </summary>
internal sealed class RosterDates
{
    private readonly Dictionary<string, WrittenDay> _days = [];
    private readonly DayOrder? _chosen;
    private readonly DayOrder? _proven;

    public RosterDates(Sheet sheet, IEnumerable<(int Row, string Text)> cells, DayOrder? chosen)
    {
        var written = cells.Where(cell => cell.Text.Length > 0).DistinctBy(cell => cell.Text)
            .Select(cell => (cell.Row, cell.Text, Day: WrittenDay.ReadCell(cell.Text, sheet.CountsFrom1904))).ToList();
        written.ForEach(cell => _days[cell.Text] = cell.Day);
        var proofs = written.Where(cell => cell.Day.Proves is not null).DistinctBy(cell => cell.Day.Proves).ToList();

        // The order counts as proven only for the same separator: 14.03.2027 says nothing about 03/04/2027, which someone else may have
        // typed.
        var provenMarks = written.Where(cell => cell.Day.Proves is not null).Select(cell => cell.Day.Mark).ToHashSet();
        var ambiguous = written.Where(cell => cell.Day.IsAmbiguous).OrderBy(cell => provenMarks.Contains(cell.Day.Mark)).FirstOrDefault();
        (_chosen, _proven) = (chosen, proofs is [var only] && provenMarks.Contains(ambiguous.Day.Mark) ? only.Day.Proves : null);

        Warning = sheet.IsWorkbook ? SwapWarning(written) : null;
        OrderMatters = chosen is not null || written.Exists(cell => cell.Day.IsAmbiguous || cell.Day.YearIsUnclear);
        if (chosen is not null || !ambiguous.Day.IsAmbiguous)
        {
            return;
        }

        if (_proven is { } order)
        {
            Note = $"Dates are read with the {Words(order)}, because row {proofs[0].Row} has {proofs[0].Text}.";
        }
        else
        {
            Doubt = $"Day and month are ambiguous: {ambiguous.Text} in row {ambiguous.Row} can be "
                + $"{TimeText.Day(ambiguous.Day.DayFirst!.Value)} or {TimeText.Day(ambiguous.Day.MonthFirst!.Value)}."
                + (proofs is [var one, var other] ? $" Rows {one.Row} and {other.Row} show that the file has both orders." : "");
        }
    }

    public bool OrderMatters { get; }

    public string? Doubt { get; }

    public string? Note { get; }

    public string? Warning { get; }

    /// <summary>The ISO date, or else why there is none.</summary>
    public (string? Iso, string? Fault) Read(string text)
    {
        var written = _days[text];
        return written.In(_chosen
            ?? (written.YearIsUnclear ? null : _proven)) is { } day ? (day.ToString("O", CultureInfo.InvariantCulture), null)
            : !written.IsDay ? (null, $"'{text}' is not a date. Write it as year-month-day, such as 2027-03-14.")
            : _chosen is { } order ? (null, $"'{text}' is not a date with the {Words(order)}.")
            : (null, $"The date '{text}' is ambiguous. Choose the order of day and month, or write it like 2027-03-14.");
    }

    /// <summary>
    /// Warns when the spreadsheet may have swapped day and month. One that expects the other order leaves 14/03/2027 as text but misreads
    /// 03/04/2027, so none of its date cells is past the 12th.
    /// </summary>
    private static string? SwapWarning(List<(int Row, string Text, WrittenDay Day)> written)
    {
        var dateCells = written.FindAll(cell => cell.Day is { Mark: null, IsDay: true });
        return written.Find(cell => cell.Day.Proves is not null) is { Text: not null } text
            && dateCells.TrueForAll(cell => cell.Day.DayFirst!.Value.Day <= 12)
            && dateCells.Find(cell => cell.Day.DayFirst!.Value.Day != cell.Day.DayFirst.Value.Month) is { Day.DayFirst: { } day } suspect
                ? $"The spreadsheet kept {text.Text} in row {text.Row} as text, so it may have swapped day and month in other dates. "
                    + $"Check that row {suspect.Row} means {TimeText.Day(day)}."
                : null;
    }

    private static string Words(DayOrder order) => order == DayOrder.DayFirst ? "day first" : "month first";
}
