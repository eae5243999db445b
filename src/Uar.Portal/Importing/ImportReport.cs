using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;

namespace Uar.Portal.Importing;

/// <summary>What became of one table's rows.</summary>
public sealed class TableCount(string name, long rowsIn)
{
    private readonly Dictionary<string, long> _leftOut = [];

    public string Name { get; } = name;

    /// <summary>The number of rows in the source.</summary>
    public long In { get; } = rowsIn;

    public long Imported { get; internal set; }

    /// <summary>The rows that an earlier run imported.</summary>
    public long AlreadyThere { get; internal set; }

    /// <summary>The number of rows left out, by reason.</summary>
    public IReadOnlyDictionary<string, long> LeftOut => _leftOut;

    public long Accounted => Imported + AlreadyThere + _leftOut.Values.Sum();

    internal void LeaveOut(string reason, long rows)
    {
        if (rows > 0)
        {
            _leftOut[reason] = _leftOut.GetValueOrDefault(reason) + rows;
        }
    }
}

/// <summary>Something that the admin should know, with how often it came up and the first rows that it concerns.</summary>
public sealed class ImportNote(string text)
{
    public const int MostExamples = 10;

    private readonly List<string> _examples = [];

    public string Text { get; } = text;

    public long Count { get; private set; }

    public IReadOnlyList<string> Examples => _examples;

    internal void Add(string? example)
    {
        Count++;
        if (example is not null && _examples.Count < MostExamples && !_examples.Contains(example))
        {
            _examples.Add(example);
        }
    }
}

public sealed class ImportReport
{
    private readonly OrderedDictionary<string, TableCount> _tables = [];
    private readonly OrderedDictionary<string, ImportNote> _notes = [];

    public bool IsDryRun { get; internal set; }

    public IReadOnlyList<TableCount> Tables => _tables.Values;

    public IReadOnlyList<ImportNote> Notes => _notes.Values;

    /// <summary>The first page of grants that are past their end and wait for an admin, including those from earlier runs.</summary>
    public Paged<OverdueGrant> Overdue { get; internal set; } = new([], 0);

    public TableCount this[string table] => _tables[table];

    /// <param name="text">A sentence that names no row, as equal ones are counted together.</param>
    /// <param name="example">The row or value that it is about.</param>
    public void Note(string text, string? example = null)
    {
        if (!_notes.TryGetValue(text, out var note))
        {
            _notes[text] = note = new ImportNote(text);
        }

        note.Add(example);
    }

    /// <summary>Accounts for a whole table without reading it.</summary>
    public void LeaveOut(string table, long rows, string reason) => Begin(table, rows).LeaveOut(reason, rows);

    internal TableCount Begin(string table, long rows)
    {
        _tables.Add(table, new TableCount(table, rows));
        return _tables[table];
    }
}
