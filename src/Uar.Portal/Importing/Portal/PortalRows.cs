using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;

namespace Uar.Portal.Importing.Portal;

/// <summary>Helpers for reading portal rows, shared by the import's parts.</summary>
internal static class PortalRows
{
    /// <summary>PostgreSQL refuses to index a long text, and the portal limits none.</summary>
    public const int LongestKey = 255;

    public static string Cut(string text) =>
        text.Length <= LongestKey ? text : text[..(char.IsHighSurrogate(text[LongestKey - 1]) ? LongestKey - 1 : LongestKey)];

    /// <summary>A name for an indexed column: in lower case, and cut if need be.</summary>
    public static string Key(this PortalRow row, string column) => Cut(row.Lower(column) ?? "");

    /// <summary>The username of whoever acted, in lower case because the portal's case varies; "system" when it names nobody.</summary>
    public static string Actor(this PortalRow row, string column) => row.Key(column) is { Length: > 0 } name ? name : "system";

    /// <summary>The enum member that the column names, ignoring case and underscores; null for any other text.</summary>
    public static T? Named<T>(this PortalRow row, string column)
        where T : struct, Enum => row.Lower(column)?.Replace("_", "", StringComparison.Ordinal) is { } text
        && Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(text, ignoreCase: true) : null;

    public static List<string> Values(this IEnumerable<PortalRow> rows, params string[] columns) =>
        [.. rows.SelectMany(row => columns.Select(row.TextOrNull)).OfType<string>().Distinct()];

    /// <summary>Pairs each row with its parent in Uar. Rows whose parent is missing are marked as left out.</summary>
    /// <param name="parentName">Such as "ticket".</param>
    public static IEnumerable<(PortalRow Row, T Parent)> Under<T>(
        this IEnumerable<PortalRow> rows, string column, IReadOnlyDictionary<string, T> parents, string parentName)
    {
        foreach (var row in rows)
        {
            if (parents.TryGetValue(row.Text(column), out var parent))
            {
                yield return (row, parent);
            }
            else
            {
                row.LeaveOut($"its {parentName} has been deleted");
            }
        }
    }

    /// <summary>Reports a value that Uar does not know, and returns the fallback.</summary>
    public static T Unknown<T>(this ImportReport report, string table, PortalRow row, string column, T instead)
    {
        report.Note(
            $"{table}.{column} has values that Uar does not know. They count as '{instead}'.", $"{row.Id}: '{Cut(row.Text(column))}'");
        return instead;
    }

    /// <summary>The column's value if it is one of the ids. A dangling reference is reported, and gives null.</summary>
    public static string? Reference(this ImportReport report, string table, PortalRow row, string column, ICollection<string> ids)
    {
        if (row.TextOrNull(column) is not { } id || ids.Contains(id))
        {
            return row.TextOrNull(column);
        }

        report.Note($"{table}.{column} names rows that no longer exist.", $"{row.Id}: '{Cut(id)}'");
        return null;
    }

    /// <summary>Null when no line has any text.</summary>
    public static string? Lines(params string?[] lines) =>
        string.Join('\n', lines.Where(line => !string.IsNullOrWhiteSpace(line))) is { Length: > 0 } text ? text : null;
}
