using System.Globalization;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Time;

namespace Uar.Studio.Staff.Rosters;

public static class RosterText
{
    public static string Number(int number) => number.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(int number, string noun) => $"{Number(number)} {noun}{(number == 1 ? "" : "s")}";

    /// <summary>Truncates a cell's text, so that very long cells cannot bloat the page.</summary>
    public static string? Cut(string? text, int most = 80) =>
        text?.Length > most ? $"{text[..(char.IsHighSurrogate(text[most - 1]) ? most - 1 : most)]}…" : text;

    /// <summary>A cell's text for the preview. Dates spell out the month, so that the user can check how they were parsed.</summary>
    public static string? ValueOf(RosterRow row, RosterColumn column) =>
        column.Type == CellType.Day
            && DateOnly.TryParseExact(row[column.Key], "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
            ? TimeText.Day(day)
            : Cut(row[column.Key]);
}
