using System.Globalization;
using Uar.Core.Bulk.Rosters.Files;
using Uar.Core.Platform.Links;

namespace Uar.Core.Bulk.Rosters;

/// <summary>
/// Reads a list that a spreadsheet saved or copied. An unreadable file is refused, a bad row gets an error, and a question that only the
/// user can answer becomes the roster's doubt. It needs no database and no clock.
/// </summary>
public static class RosterReader
{
    private const int MostNamed = 12;

    public static Roster Read(RosterFile file, RosterKind kind, RosterChoices? choices = null)
    {
        choices ??= new RosterChoices();
        var finder = new HeaderFinder(kind);
        var sheets = FileFormats.Read(file.Bytes, finder.Fit);
        var sheet = sheets.FirstOrDefault(each => each.Name.Equals(choices.Sheet, StringComparison.OrdinalIgnoreCase))
            ?? sheets.MaxBy(each => (!each.IsHidden, finder.Fit(each.Rows)))!;
        var top = sheet.Rows.Take(Sheet.TopRows).ToList();
        var header = choices.HeaderRow is { } chosen ? top.Find(row => row.Number == chosen) : finder.Find(top);
        var below = header is null ? sheet.Rows : [.. sheet.Rows.Where(row => row.Number > header.Number)];
        var body = header is null ? [.. below] : below.Where(row => !HeaderFinder.Repeats(header, row)).ToList();
        var repeats = below.Count - body.Count;
        var notPeople = header is null ? [] : body.TakeWhile(row => finder.ContinuesHeader(header, row)).ToList();
        body.RemoveRange(0, notPeople.Count);
        var widest = sheet.CellsCanShift && header is not null ? header.Width : int.MaxValue;
        var width = Math.Min(widest, sheet.Rows.Where(row => row.Number >= (header?.Number ?? 0)).Max(row => row.Cells.Count));
        RequireSize(kind, sheet, body.Count, width);

        var cells = new CellChecks(body);
        var layout = Secrets.Hash($"{sheet.Name}\n{(header is null ? width : string.Join('\n', header.Cells))}");
        var (keys, isSure) = choices.Mapping is { } mapping && mapping.Layout == layout
                ? ([.. Enumerable.Range(0, width).Select(index => kind.Find(mapping.Keys.ElementAtOrDefault(index))?.Key)], true)
                : header is null ? finder.ByContent(body, width)
                : (WithoutCopies(finder.ByHeaderAndCells(header, width, cells), body), true);
        var columns = keys.Select((key, index) => new FileColumn(
            header?[index] is { Length: > 0 } title ? title : $"Column {LetterOf(index)}",
            body.Find(row => row[index].Length > 0)?[index],
            key)).ToList();

        var places = keys.Index().Where(each => each.Item is not null).DistinctBy(each => each.Item)
            .ToDictionary(each => each.Item!, each => each.Index);
        var days = places.Where(place => kind.Find(place.Key)!.Type == CellType.Day).Select(place => place.Value).ToList();
        var dates = new RosterDates(sheet, body.SelectMany(row => days.Select(place => (row.Number, row[place]))), choices.DayOrder);
        var rows = body.ConvertAll(new RowReader(kind, places, dates, widest).Read);
        string?[] notes =
        [
            .. NotesOn(sheets, sheet, header, repeats, columns),
            notPeople.Count == 0
                ? null
                : $"These rows belong to the header, and are left out: {Listed(notPeople.Select(row => $"{row.Number}"))}.",
            .. header is null ? [] : Overruled(kind, finder.ByHeader(header, width), columns, cells),
            .. StandIns(kind, places),
            dates.Note,
            dates.Warning,
        ];
        return new Roster
        {
            Kind = kind,
            Sheets = [.. sheets.Select(each => each.Name)],
            Sheet = sheet.Name,
            HeaderRow = header?.Number ?? 0,
            TopRows = top.ConvertAll(row => row.Number),
            Layout = layout,
            Columns = columns,
            Rows = rows,
            Notes = [.. notes.OfType<string>()],
            DayOrderMatters = dates.OrderMatters,
            ColumnDoubt = isSure ? DoubtOf(kind, columns, rows) : "No header row was found, so it is not clear what each column holds.",
            DateDoubt = dates.Doubt,
        };
    }

    private static void RequireSize(RosterKind kind, Sheet sheet, int rows, int width)
    {
        var refusal = rows > kind.MostRows || sheet.Rows.Count == Sheet.RowsRead
                ? RosterFile.Refusal(
                    string.Create(CultureInfo.InvariantCulture, $"The list has more than {kind.MostRows:N0} rows. Split it."))
            : width > RosterFile.MostColumns ? RosterFile.TooWide()
            : rows == 0 ? RosterFile.Refusal("The list is empty: it has a header, but no rows below it.")
            : null;
        if (refusal is not null)
        {
            throw refusal;
        }
    }

    /// <summary>
    /// Ignores a second column with the same meaning if its cells are empty or repeat the first, so the user is not asked.
    /// </summary>
    private static string?[] WithoutCopies(string?[] keys, List<SheetRow> body) =>
    [
        .. keys.Select((key, index) => Array.IndexOf(keys, key) is var first && key is not null && first < index
            && body.TrueForAll(row => row[index].Length == 0 || row[index] == row[first]) ? null : key),
    ];

    private static string? DoubtOf(RosterKind kind, List<FileColumn> columns, List<RosterRow> rows)
    {
        if (columns.Where(column => column.Key is not null).GroupBy(column => column.Key).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            return $"More than one column could be \"{twins.Key}\": {Listed(twins.Select(column => column.Title))}.";
        }

        var missing = kind.Columns.Where(needed => needed.IsNeeded && !columns.Exists(column => column.Key == needed.Key)
            && rows.TrueForAll(row => row[needed.Key] is null)).Select(column => $"\"{column.Key}\"").ToList();
        return missing.Count == 0 ? null
            : $"{(missing is [var only] ? $"The column {only} is" : $"The columns {string.Join(" and ", missing)} are")} missing. "
                + $"The list has: {Listed(columns.Select(column => column.Title))}.";
    }

    private static IEnumerable<string?> NotesOn(
        IReadOnlyList<Sheet> sheets, Sheet sheet, SheetRow? header, int repeats, List<FileColumn> columns)
    {
        var others = sheets.Where(each => !ReferenceEquals(each, sheet))
            .Select(each => each.IsHidden ? $"{each.Name} (hidden)" : each.Name);
        var unused = columns.Where(column => column is { Key: null, Sample: not null, IsRemark: false })
            .Select(column => column.Title).ToList();
        yield return sheet.Note;
        yield return sheets.Count > 1 ? $"Only the sheet \"{sheet.Name}\" is read, and not: {Listed(others)}." : null;
        yield return header is null ? "The list is read as having no header row."
            : header.Number > sheet.Rows[0].Number ? $"The header is in row {header.Number}. What stands above it is left out."
            : null;
        yield return sheet.Rows.Count(row => row.IsHidden && row.Number > (header?.Number ?? 0)) is > 0 and var hidden
            ? $"Rows that the sheet hides or filters out are read too: {hidden}. Delete them if they do not belong."
            : null;
        yield return repeats > 0 ? $"Rows that repeat the header are left out: {repeats}." : null;
        yield return unused.Count > 0 ? $"These columns are not used: {Listed(unused)}." : null;
    }

    /// <summary>Notes for the user about columns whose cells overruled their header.</summary>
    private static IEnumerable<string?> Overruled(RosterKind kind, string?[] byHeader, List<FileColumn> columns, CellChecks cells) =>
        columns.Select((column, index) =>
            column.Key == byHeader[index] ? null
            : kind.Find(column.Key) is { Type: CellType.Address } ? $"The addresses are taken from \"{column.Title}\"."
            : column.Key is null && CellChecks.IsName(kind.Find(byHeader[index])!) && cells.HoldsNumbers(index)
                ? $"\"{column.Title}\" holds numbers, so it is not taken for a name."
            : null);

    private static IEnumerable<string> StandIns(RosterKind kind, Dictionary<string, int> places) => kind.Columns
        .Where(column => column.StandIn is not null && !places.ContainsKey(column.Key) && places.ContainsKey(column.StandIn))
        .Select(column => $"No column holds \"{column.Label}\", so \"{kind.Find(column.StandIn)!.Label}\" is used for it.");

    private static string Listed(IEnumerable<string> names)
    {
        var all = names.Select(name => name.Length > 60 ? $"{name[..60]}…" : name).ToList();
        return string.Join(", ", all.Take(MostNamed)) + (all.Count > MostNamed ? $" and {all.Count - MostNamed} more" : "");
    }

    private static string LetterOf(int index) => (index >= 26 ? LetterOf((index / 26) - 1) : "") + (char)('A' + (index % 26));
}
