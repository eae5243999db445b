using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Uar.Core.Platform.Storage;

/// <summary>A row without foreign keys, that the step which adds it neither changes nor reads again.</summary>
public interface IAppendOnly;

/// <summary>
/// Buffers history and audit rows, which are half of what a step writes, and inserts them with multi-row statements at the next save. EF
/// would track each row, and send a statement for it that reads its id back. PostgreSQL takes several tables in one statement, so a
/// step that only adds rows costs one round trip there.
/// </summary>
internal sealed class AppendedRows
{
    // Kept small: each row count needs its own prepared statement, and SQLite finds each parameter by a linear search.
    private const int RowsAtATime = 32;

    private static readonly ConditionalWeakTable<IEntityType, Table> Tables = [];

    private readonly List<IAppendOnly> _rows = [];
    private readonly List<FormattableString> _statements = [];

    public IReadOnlyList<IAppendOnly> Rows => _rows;

    public bool IsEmpty => _rows.Count + _statements.Count == 0;

    public void Add(IAppendOnly row) => _rows.Add(row);

    public void Add(FormattableString statement) => _statements.Add(statement);

    public void Clear()
    {
        _rows.Clear();
        _statements.Clear();
    }

    /// <summary>True when one statement can write the buffer and these tracked changes, so that no transaction is needed.</summary>
    public bool FitOneStatementWith(List<EntityEntry> changes, bool isPostgres) => _rows.Count + changes.Count <= RowsAtATime && (isPostgres
        ? changes.TrueForAll(change => change.State == EntityState.Added && TableOf(change.Metadata).NeedsNoAnswer)
        : changes.Count == 0 && _rows.DistinctBy(row => row.GetType()).Count() + _statements.Count <= 1);

    /// <summary>Writes the buffer and the added entities. Within a table, ids follow the order in which the rows were added.</summary>
    public async Task WriteAsync(DbContext db, IEnumerable<object> added, CancellationToken ct)
    {
        var isPostgres = db.Database.IsNpgsql();
        await db.Database.OpenConnectionAsync(ct);
        try
        {
            foreach (var (place, rows) in added.Concat(_rows).Chunk(RowsAtATime).DefaultIfEmpty([]).Index())
            {
                await using var command = db.Database.GetDbConnection().CreateCommand();
                var parameters = new Parameters(command, isPostgres);
                List<string> parts =
                [
                    .. rows.GroupBy(row => row.GetType())
                    .Select(same => TableOf(db.Model.FindEntityType(same.Key)!).Insert(same, parameters)),
                    .. _statements.Where(_ => place == 0).Select(parameters.Fill),
                ];
                command.CommandText = isPostgres && parts.Count > 1
                    ? $"WITH {string.Join(", ", parts.SkipLast(1).Select((part, number) => $"part{number} AS ({part})"))} {parts[^1]}"
                    : string.Join(';', parts);
                command.Transaction = db.Database.CurrentTransaction?.GetDbTransaction();
                await command.ExecuteNonQueryAsync(ct);
            }
        }
        finally
        {
            await db.Database.CloseConnectionAsync();
        }
    }

    private static Table TableOf(IEntityType type) => Tables.GetOrAdd(type, static type => new Table(type));

    /// <summary>Npgsql sends a statement as it is when its parameters have no names. SQLite needs them.</summary>
    private sealed class Parameters(DbCommand command, bool isPostgres)
    {
        private string Next => $"${command.Parameters.Count + 1}";

        public string Add(RelationalTypeMapping mapping, object? value) => Add(mapping.CreateParameter(command, "", value));

        public string Fill(FormattableString statement) => string.Format(null, statement.Format, [.. statement.GetArguments().Select(value =>
        {
            var parameter = command.CreateParameter();
            parameter.Value = value;
            return Add(parameter);
        })]);

        private string Add(DbParameter parameter)
        {
            var name = Next;
            parameter.ParameterName = isPostgres ? "" : name;
            command.Parameters.Add(parameter);
            return name;
        }
    }

    private sealed class Table
    {
        private readonly (IClrPropertyGetter Getter, RelationalTypeMapping Mapping)[] _columns;
        private readonly string _start;

        public Table(IEntityType type)
        {
            // EF counts a Guid key as generated, but it is the client that generates it.
            var columns = type.GetProperties().Where(property =>
                !property.IsShadowProperty() && (property.ValueGenerated == ValueGenerated.Never || property.ClrType == typeof(Guid)))
                    .ToList();
            var name = type.GetSchema() is { } schema ? $"\"{schema}\".\"{type.GetTableName()}\"" : $"\"{type.GetTableName()}\"";
            _columns = [.. columns.Select(property => (property.GetGetter(), property.GetRelationalTypeMapping()))];
            _start = $"INSERT INTO {name} ({string.Join(", ", columns.Select(property => $"\"{property.GetColumnName()}\""))}) VALUES ";
            NeedsNoAnswer = !type.IsOwned() && columns.Count == type.GetProperties().Count() && !type.GetComplexProperties().Any();
        }

        /// <summary>True when an entity holds all of its row, so that the database has no id or default to send back.</summary>
        public bool NeedsNoAnswer { get; }

        public string Insert(IEnumerable<object> rows, Parameters parameters) => _start + string.Join(',', rows.Select(row =>
            $"({string.Join(',', _columns.Select(column => parameters.Add(column.Mapping, column.Getter.GetClrValue(row))))})"));
    }
}
