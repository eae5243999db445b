using System.Text.RegularExpressions;
using Uar.Core.Bulk.Rosters.Files;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Forms;

namespace Uar.Core.Bulk.Rosters;

/// <summary>Turns the rows of one sheet into values, in order, and notes the first thing that is wrong with each.</summary>
/// <param name="places">Each used column's place in the file.</param>
/// <param name="widest">The header's width. A row with more cells has an unquoted separator in it.</param>
internal sealed partial class RowReader(RosterKind kind, IReadOnlyDictionary<string, int> places, RosterDates dates, int widest)
{
    private static readonly string Name = PersonColumns.Name.Key;
    private static readonly string Email = PersonColumns.Email.Key;

    private readonly Dictionary<(string What, string Value), int> _firstRows = [];

    public RosterRow Read(SheetRow source)
    {
        var row = new RosterRow(source.Number, source.Cells)
        {
            Error = source.Fault ?? (source.Cells.Count <= widest ? null
                : $"The row has {source.Cells.Count} cells, but the header has {widest}. Put quotes around text that holds the separator."),
        };
        foreach (var column in kind.Columns)
        {
            if (places.TryGetValue(column.Key, out var place) && source[place] is { Length: > 0 } cell)
            {
                (row[column.Key], var fault) = ValueOf(column, cell);
                row.Error ??= fault;
            }
        }

        if (kind.Find(Email) is not null)
        {
            ReadPerson(row);
        }

        foreach (var column in kind.Columns.Where(column => column.StandIn is not null && !places.ContainsKey(column.Key)))
        {
            row[column.Key] = row[column.StandIn!];
        }

        row.Error ??= FaultOf(row) ?? DuplicateOf(row);
        return row;
    }

    private static (string? Name, string? Address) Split(string? cell) => NamedAddress().Match(cell ?? "") is { Success: true } match
        ? (Unquoted(match.Groups["name"].Value.Trim()), match.Groups["address"].Value.Trim())
        : (null, null);

    private static string Unquoted(string name) =>
        name is ['"', .., '"'] or ['\'', .., '\''] or ['“', .., '”']
            ? Unquoted(name[1..^1].Replace("\\\"", "\"", StringComparison.Ordinal).Trim())
            : name;

    private static string? Join(string? start, string? end) =>
        start is null || end is null ? start ?? end
        : $" {start} ".Replace(',', ' ').Contains($" {end} ", StringComparison.OrdinalIgnoreCase) ? start
        : $" {end} ".Replace(',', ' ').Contains($" {start} ", StringComparison.OrdinalIgnoreCase) ? end
        : $"{start} {end}";

    [GeneratedRegex(@"^(?<name>[^<>]*)<(?<address>[^<>]*@[^<>]*)>[;,]?$")]
    private static partial Regex NamedAddress();

    [GeneratedRegex("^mailto:|[;,]$", RegexOptions.IgnoreCase)]
    private static partial Regex AroundAddress();

    [GeneratedRegex(@"^#(N/A|NAME\?|DIV/0!|[A-Z]+!|##+)$")]
    private static partial Regex FormulaError();

    [GeneratedRegex(@"\s{2,}|\n")]
    private static partial Regex Gap();

    private (string Value, string? Fault) ValueOf(RosterColumn column, string cell)
    {
        if (cell.Length > RosterFile.LongestCell)
        {
            return ($"{cell[..40]}…", $"The cell for \"{column.Label}\" has more than {RosterFile.LongestCell} characters.");
        }

        if (cell.Contains('\uFFFD', StringComparison.Ordinal))
        {
            return (cell, $"The cell for \"{column.Label}\" has a letter that was lost when the file was saved.");
        }

        if (FormulaError().IsMatch(cell))
        {
            return (cell, cell == WorkbookPackage.Uncalculated
                ? $"The formula for \"{column.Label}\" has no saved value. Open the workbook in a spreadsheet and save it again."
                : $"The cell for \"{column.Label}\" shows the error {cell}.");
        }

        return column.Type switch
        {
            CellType.Day when dates.Read(cell) is var (iso, fault) => (iso ?? cell, fault),
            CellType.Username => (cell.ToLowerInvariant(), null),
            CellType.Lines => (cell, null),
            _ => (Gap().Replace(cell, " "), null),
        };
    }

    private void ReadPerson(RosterRow row)
    {
        var (inName, inEmail) = (Split(row[Name]), Split(row[Email]));
        var (firstKey, lastKey) = (PersonColumns.FirstName.Key, PersonColumns.LastName.Key);
        var (name, first, last) = (inName.Address is null ? row[Name] : inName.Name, row[firstKey], row[lastKey]);

        // If the file has only a first-name or only a last-name column, the "Name" column holds the other part.
        row[Name] = (places.ContainsKey(firstKey), places.ContainsKey(lastKey)) switch
        {
            (true, true) => name ?? $"{first} {last}".Trim(),
            _ => places.ContainsKey(Name) ? Join(Join(first, name), last) : null,
        };
        row[Name] ??= inEmail.Name;
        (row[firstKey], row[lastKey]) = (null, null);
        row.Error ??= row[Name] is { } number && CellChecks.IsNumber(number) ? $"'{number}' is a number, not a name." : null;

        if ((inEmail.Address ?? row[Email] ?? inName.Address) is { } written)
        {
            var isValid = EmailAddress.TryNormalize(AroundAddress().Replace(written, "").Replace('\u2019', '\''), out var address);
            row[Email] = isValid ? address : written;
            row.Error ??= isValid ? null : $"'{written}' is not one e-mail address.";
        }
    }

    private string? FaultOf(RosterRow row)
    {
        try
        {
            kind.Check(row);
            return null;
        }
        catch (RefusalException refusal)
        {
            return refusal.Message;
        }
    }

    private string? DuplicateOf(RosterRow row)
    {
        var identities = kind.Identities(row).Where(each => each.Value is not null)
            .Select(each => (each.What, Value: each.Value!.ToLowerInvariant())).ToList();
        foreach (var identity in identities)
        {
            if (_firstRows.TryGetValue(identity, out var first))
            {
                row.IsDuplicate = true;
                return $"Duplicate: row {first} has the same {identity.What}.";
            }
        }

        identities.ForEach(identity => _firstRows[identity] = row.Number);
        return null;
    }
}
