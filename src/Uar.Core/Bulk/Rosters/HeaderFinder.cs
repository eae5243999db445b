using System.Text;
using System.Text.RegularExpressions;
using Uar.Core.Bulk.Rosters.Files;

namespace Uar.Core.Bulk.Rosters;

/// <summary>Finds a sheet's header, and what each column holds.</summary>
internal sealed partial class HeaderFinder(RosterKind kind)
{
    private const int LongestHeader = 200;

    private readonly bool _listsPeople = kind.Find(PersonColumns.Email.Key) is not null;

    private readonly Dictionary<string, string> _keysBySpelling = kind.Columns
        .SelectMany(
            column => $"{column.Key},{column.Label},{column.Spellings}".Split(',').Select(spelling => (Letters(spelling), column.Key)))
        .Where(pair => pair.Item1.Length > 0).Distinct().ToDictionary();

    /// <summary>True where the header comes again, as in lists that were joined or printed by the page.</summary>
    public static bool Repeats(SheetRow header, SheetRow row) => row.Cells.SequenceEqual(header.Cells, StringComparer.OrdinalIgnoreCase);

    /// <summary>How many columns the best header among these rows names.</summary>
    public int Fit(IReadOnlyList<SheetRow> rows) => rows.Take(Sheet.TopRows).Select(Named).DefaultIfEmpty().Max();

    /// <summary>Null for a table without a header.</summary>
    public SheetRow? Find(IReadOnlyList<SheetRow> rows)
    {
        var top = rows.Take(Sheet.TopRows).ToList();
        var best = top.MaxBy(row => (Named(row), row.Filled))!;

        // A row with only one known header word, below the first address or date, is data: for example, an event named "Guest".
        if (Named(best) > 1 || (Named(best) == 1 && (best == top[0] || !top.TakeWhile(row => row != best).Any(HoldsData))))
        {
            return best;
        }

        // With no known header words, the header is the row just above the first one that holds an address or a date.
        return top.FindIndex(HoldsData) is > 0 and var first && top[first - 1].Filled >= top[first].Filled ? top[first - 1] : null;
    }

    /// <summary>True for the rows that gradebooks and surveys put between their header and their people.</summary>
    public bool ContinuesHeader(SheetRow header, SheetRow row)
    {
        if (!_listsPeople || HoldsData(row))
        {
            return false;
        }

        var keys = ByHeader(header, Math.Min(header.Cells.Count, RosterFile.MostColumns));
        var known = keys.Index().Where(each => each.Item is not null && row[each.Index].Length > 0)
            .Select(each => row[each.Index]).ToList();
        return keys.Any(key => key is not null) && known.TrueForAll(HeaderRemark().IsMatch);
    }

    public string?[] ByHeaderAndCells(SheetRow header, int width, CellChecks cells)
    {
        var named = ByHeader(header, width);
        if (!_listsPeople)
        {
            return named;
        }

        var (keys, email) = (ByHeader(header, width, cells.Fit), PersonColumns.Email.Key);
        if (!keys.Contains(email))
        {
            // If an address is required, a username column that holds addresses is used as the address column.
            bool IsFree(string? key) => key is null || (kind.Find(email)!.IsNeeded && kind.Find(key)!.Type == CellType.Username);
            keys = [.. keys.Select((key, index) => IsFree(key) && MayBeOwn(header[index]) && cells.HoldsAddresses(index) ? email : key)];
        }

        // If no better column was found, the header is trusted after all, and each row then reports what is wrong with its cell.
        bool Stands(string? key, int index) => !keys.Contains(key) && (key == email || cells.IsEmpty(index));
        return [.. keys.Select((key, index) => key ?? (Stands(named[index], index) ? named[index] : null))];
    }

    /// <param name="fits">Whether the column at an index can hold what its header suggests.</param>
    public string?[] ByHeader(SheetRow header, int width, Func<RosterColumn, int, bool>? fits = null)
    {
        string? IfFitting(string? key, int index) => kind.Find(key) is { } column && fits?.Invoke(column, index) != false ? key : null;
        var letters = Enumerable.Range(0, width).Select(index => Letters(header[index])).ToList();
        var keys = letters.Select((each, index) => IfFitting(_keysBySpelling.GetValueOrDefault(each), index)).ToArray();

        // Of several matching headers the exact one wins: "Institution" over "School". Between two date columns the user must choose.
        foreach (var column in kind.Columns.Where(column => column.Type != CellType.Day && keys.Count(key => key == column.Key) > 1))
        {
            var isExact = letters.ConvertAll(each => each == Letters(column.Key) || each == Letters(column.Label));
            keys = isExact.Contains(true) ? [.. keys.Select((key, index) => key == column.Key && !isExact[index] ? null : key)] : keys;
        }

        // Addresses go first, so that "User e-mail" is not taken for a username.
        var hinted = kind.Columns.Where(column => column.Hint is not null).OrderBy(column => column.Type != CellType.Address).ToList();
        var spelled = keys.ToHashSet();
        for (var index = 0; index < width && header.Filled > 1; index++)
        {
            var likely = SomebodyElse().IsMatch(letters[index])
                ? null
                : hinted.Find(column => Regex.IsMatch(letters[index], column.Hint!))?.Key;
            keys[index] ??= spelled.Contains(likely) ? null : IfFitting(likely, index);
        }

        return keys;
    }

    /// <summary>
    /// Guesses the columns of a table without a header from their cells. The guess is sure when every filled column got a meaning.
    /// </summary>
    public (string?[] Keys, bool IsSure) ByContent(IReadOnlyList<SheetRow> rows, int width)
    {
        var (free, keys, isSure) = (kind.Columns.Where((column, index) => index == 0 || column.Type is CellType.Address or CellType.Day).ToList(),
            new string?[width], true);
        for (var index = 0; index < width; index++)
        {
            var types = rows.Take(Sheet.TopRows).Where(row => row[index].Length > 0).CountBy(row => TypeOf(row[index])).ToList();
            if (types.Count > 0)
            {
                var type = types.MaxBy(each => each.Value).Key;
                var column = free.Find(each => type == CellType.Line ? each == kind.Columns[0] : each.Type == type);
                column = column is not null && _listsPeople && CellChecks.IsName(column) && new CellChecks(rows).HoldsNumbers(index)
                    ? null
                    : column;
                (keys[index], isSure) = (column?.Key, isSure && column is not null);
                free.RemoveAll(each => each == column);
            }
        }

        return (keys, isSure);
    }

    private static CellType TypeOf(string cell) =>
        cell.Contains('@', StringComparison.Ordinal) ? CellType.Address : WrittenDay.Read(cell).IsDay ? CellType.Day : CellType.Line;

    private static bool MayBeOwn(string header) =>
        !header.EndsWith(RejectedRows.UnusedMark, StringComparison.Ordinal) && !RejectedRows.Added.Contains(header)
        && !SomebodyElse().IsMatch(Letters(header));

    private static bool HoldsData(SheetRow row) => row.Cells.Any(cell => TypeOf(cell) != CellType.Line);

    private static string Letters(string header) =>
        header.Length <= LongestHeader && !header.EndsWith(RejectedRows.UnusedMark, StringComparison.Ordinal)
            && Remark().Replace(header, "") is var words && !words.Contains('@', StringComparison.Ordinal)
            ? string.Concat(words.Normalize(NormalizationForm.FormKD).Where(char.IsLetterOrDigit)).ToLowerInvariant()
            : "";

    // "Name (First)" says which name it is; "Name (required)" does not.
    [GeneratedRegex(@"(?<=\S\s*)(\((?!(first|last)\)).*\)|\[.*\])", RegexOptions.Singleline | RegexOptions.IgnoreCase)]
    private static partial Regex Remark();

    [GeneratedRegex(
        "sponsor|parent|guardian|manager|supervisor|advis[eo]r|approver|instructor|teacher|emergency|buyer|purchaser|assistant")]
    private static partial Regex SomebodyElse();

    // What Canvas, Qualtrics and SurveyMonkey write under the headers of names and addresses.
    [GeneratedRegex(
        """^(points possible|recipient [a-z ]+|(start|end) date|(open-ended )?response|\{"ImportId":.*)$""", RegexOptions.IgnoreCase)]
    private static partial Regex HeaderRemark();

    private int Named(SheetRow row) =>
        ByHeader(row, Math.Min(row.Cells.Count, RosterFile.MostColumns)).OfType<string>().Distinct().Count() is var count
            && (count > 1 || !HoldsData(row)) ? count : 0;
}
