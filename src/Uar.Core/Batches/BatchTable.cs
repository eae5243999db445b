using System.Globalization;
using CsvHelper;
using Uar.Core.Errors;
using Uar.Core.Rosters;

namespace Uar.Core.Batches;

/// <summary>A table read as a batch's entries. Headers count in any case and with any spacing.</summary>
/// <param name="Ignored">The headers of the columns that were not read.</param>
public sealed record BatchTable(IReadOnlyList<BatchEntry> Entries, IReadOnlyList<string> Ignored)
{
    private static readonly Dictionary<string, string[]> Columns = new()
    {
        ["name"] = ["name", "fullname", "displayname"],
        ["first name"] = ["firstname", "givenname"],
        ["last name"] = ["lastname", "surname", "familyname"],
        ["email"] = ["email", "mail", "emailaddress"],
        ["username"] = ["username", "login"],
        ["kind"] = ["kind"],
        ["internal"] = ["internal"],
        ["portal"] = ["portal"],
        ["until"] = ["until", "expires", "enddate", "lastday"],
        ["institution"] = ["institution", "organisation", "organization"],
        ["event"] = ["event", "eventreason"],
    };

    public static BatchTable Read(Table table, string field)
    {
        var named = table.Headers.Select(ColumnOf).ToList();
        if (named.OfType<string>().CountBy(column => column).FirstOrDefault(column => column.Value > 1).Key is { } twice)
        {
            throw RefusalException.Invalid(field, $"Two columns hold the {twice}. Remove one of them.");
        }

        var missing = !named.Contains("name") && !(named.Contains("first name") && named.Contains("last name")) ? "name"
            : !named.Contains("email") ? "email"
            : null;
        if (missing is not null)
        {
            throw RefusalException.Invalid(
                field, $"The header row needs a column \"{missing}\". It has: {string.Join(", ", table.Headers.Take(12))}.");
        }

        var ignored = table.Headers.Where((header, index) => header.Length > 0 && named[index] is null);
        return new BatchTable([.. table.Rows.Select(row => EntryOf(row, named))], [.. ignored]);
    }

    /// <summary>The table as text to edit and send again. Each row stays at its number.</summary>
    public static string TextOf(Table table)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        using var csv = new CsvWriter(text, CultureInfo.InvariantCulture);
        foreach (var row in table.Rows.Prepend(new TableRow(1, table.Headers)))
        {
            while (csv.Row < row.Number)
            {
                csv.NextRecord();
            }

            foreach (var cell in row.Cells)
            {
                csv.WriteField(cell);
            }

            csv.NextRecord();
        }

        return text.ToString();
    }

    private static string? ColumnOf(string header)
    {
        var letters = string.Concat(header.Where(char.IsLetterOrDigit)).ToLowerInvariant();
        return Columns.FirstOrDefault(column => column.Value.Contains(letters)).Key;
    }

    private static BatchEntry EntryOf(TableRow row, List<string?> named)
    {
        string? Cell(string column) => named.IndexOf(column) is >= 0 and var index && row.Cells[index].Length > 0 ? row.Cells[index] : null;
        return new BatchEntry(row.Number, Cell("name") ?? $"{Cell("first name")} {Cell("last name")}".Trim(), Cell("email"))
        {
            Username = Cell("username"),
            Kind = Cell("kind"),
            Internal = Cell("internal"),
            Portal = Cell("portal"),
            Until = Cell("until"),
            Institution = Cell("institution"),
            Event = Cell("event"),
        };
    }
}
