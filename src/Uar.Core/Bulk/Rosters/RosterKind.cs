namespace Uar.Core.Bulk.Rosters;

/// <summary>Describes one kind of roster to the reader.</summary>
/// <param name="Columns">In a table without a header, a lone column of text is taken for the first of them.</param>
public sealed record RosterKind(string Name, IReadOnlyList<RosterColumn> Columns)
{
    public int MostRows { get; init; } = RosterFile.MostRows;

    /// <summary>Throws a refusal for a row that is wrong in itself. It looks nothing up, not even the time.</summary>
    public required Action<RosterRow> Check { get; init; }

    /// <summary>The values that no two rows may share, ignoring case. <c>What</c> names the value in a message.</summary>
    public required Func<RosterRow, IEnumerable<(string What, string? Value)>> Identities { get; init; }

    public RosterColumn? Find(string? key) => Columns.FirstOrDefault(column => column.Key == key);
}

public enum CellType
{
    Line,
    Lines,
    Username,
    Address,
    Day,
}

/// <param name="Label">The column's standard header. Like the key, it is accepted as a spelling.</param>
/// <param name="Spellings">Other headers that mean this column, between commas. Case, accents and punctuation do not count.</param>
public sealed record RosterColumn(string Key, string Label, string Spellings = "")
{
    public CellType Type { get; init; }

    public bool IsNeeded { get; init; }

    /// <summary>A pattern for the letters of a header that probably means this column. It counts only where no spelling does.</summary>
    public string? Hint { get; init; }

    /// <summary>The key of the column whose values are taken when the file lacks this one.</summary>
    public string? StandIn { get; init; }

    public string? Help { get; init; }
}
