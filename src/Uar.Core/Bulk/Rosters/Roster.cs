namespace Uar.Core.Bulk.Rosters;

/// <summary>The user's choices about how to read a file. The reader infers whatever is null.</summary>
public sealed record RosterChoices
{
    public string? Sheet { get; init; }

    /// <summary>The header's row number, or 0 for none.</summary>
    public int? HeaderRow { get; init; }

    public DayOrder? DayOrder { get; init; }

    /// <summary>For each column of the file, the key of what it holds. It counts only for the layout that it was chosen for.</summary>
    public (string Layout, IReadOnlyList<string?> Keys)? Mapping { get; init; }
}

/// <param name="Title">Its header, or its letter when it has none.</param>
/// <param name="Sample">Its first value; null when it is empty.</param>
/// <param name="Key">What it holds; null when it is not used.</param>
public sealed record FileColumn(string Title, string? Sample, string? Key)
{
    /// <summary>True for a column that Uar added to a download of rejected rows.</summary>
    public bool IsRemark => Key is null && RejectedRows.Added.Contains(Title);
}

/// <summary>An uploaded list as the reader understood it. Its rows must not be used while <see cref="Doubt"/> is set.</summary>
public sealed record Roster
{
    public required RosterKind Kind { get; init; }

    /// <summary>The sheets that hold anything. Text has one, without a name.</summary>
    public required IReadOnlyList<string> Sheets { get; init; }

    public required string Sheet { get; init; }

    /// <summary>The header's row number; 0 when there is no header.</summary>
    public required int HeaderRow { get; init; }

    /// <summary>The numbers of the first rows that hold anything.</summary>
    public required IReadOnlyList<int> TopRows { get; init; }

    /// <summary>A hash of the sheet's name and header, which ties a chosen column mapping to this file layout.</summary>
    public required string Layout { get; init; }

    public required IReadOnlyList<FileColumn> Columns { get; init; }

    public required IReadOnlyList<RosterRow> Rows { get; init; }

    /// <summary>What was left out or inferred, for the user to check.</summary>
    public required IReadOnlyList<string> Notes { get; init; }

    /// <summary>True when the order of day and month matters to some date, settled or not.</summary>
    public required bool DayOrderMatters { get; init; }

    public required string? ColumnDoubt { get; init; }

    public required string? DateDoubt { get; init; }

    public string? Doubt => ColumnDoubt ?? DateDoubt;

    public IEnumerable<RosterRow> Accepted => Rows.Where(row => row.Error is null);

    public IEnumerable<RosterRow> Rejected => Rows.Where(row => row.Error is not null);
}

/// <param name="number">As a spreadsheet shows it.</param>
/// <param name="cells">As in the file.</param>
public sealed class RosterRow(int number, IReadOnlyList<string> cells)
{
    private readonly Dictionary<string, string> _values = [];

    public int Number => number;

    public IReadOnlyList<string> Cells => cells;

    /// <summary>Why the row is rejected.</summary>
    public string? Error { get; set; }

    public bool IsDuplicate { get; set; }

    /// <summary>A value by its column's key; null for none. Days are ISO dates, and addresses are in lower case.</summary>
    public string? this[string key]
    {
        get => _values.GetValueOrDefault(key);
        set
        {
            if (string.IsNullOrEmpty(value))
            {
                _values.Remove(key);
            }
            else
            {
                _values[key] = value;
            }
        }
    }
}
