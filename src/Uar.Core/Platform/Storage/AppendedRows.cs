using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Uar.Core.Platform.Storage;

/// <summary>A row without foreign keys, that the step which adds it neither changes nor reads again.</summary>
public interface IAppendOnly;

/// <summary>
/// Buffers history and audit rows, which are half of what a step writes, and inserts them with multi-row statements at the next save. EF
/// would track each row, and send a statement for it that reads its id back.
/// </summary>
internal sealed class AppendedRows
{
    // Kept small: each row count needs its own prepared statement, and SQLite finds each parameter by a linear search.
    private const int RowsAtATime = 32;

    private static readonly ConditionalWeakTable<IEntityType, Table> Tables = [];

    private readonly List<IAppendOnly> _rows = [];

    public IReadOnlyList<IAppendOnly> Rows => _rows;

    /// <summary>True when one INSERT writes all the rows, so that they need no explicit transaction.</summary>
    public bool FitOneStatement => _rows.Count <= RowsAtATime && _rows.TrueForAll(row => row.GetType() == _rows[0].GetType());

    public void Add(IAppendOnly row) => _rows.Add(row);

    public void Clear() => _rows.Clear();

    /// <summary>Inserts the rows. Within a table, their ids follow the order in which they were added.</summary>
    public async Task WriteAsync(DbContext db, CancellationToken ct)
    {
        await db.Database.OpenConnectionAsync(ct);
        try
        {
            foreach (var rows in _rows.Chunk(RowsAtATime))
            {
                await using var command = db.Database.GetDbConnection().CreateCommand();
                var sql = new StringBuilder();
                foreach (var ofType in rows.GroupBy(row => row.GetType()))
                {
                    Tables.GetOrAdd(db.Model.FindEntityType(ofType.Key)!, type => new Table(type)).Insert(ofType, sql, command);
                }

                (command.CommandText, command.Transaction) = (sql.ToString(), db.Database.CurrentTransaction?.GetDbTransaction());
                await command.ExecuteNonQueryAsync(ct);
            }
        }
        finally
        {
            await db.Database.CloseConnectionAsync();
        }
    }

    private sealed class Table
    {
        private readonly (IClrPropertyGetter Getter, RelationalTypeMapping Mapping)[] _columns;
        private readonly string _start;

        public Table(IEntityType type)
        {
            List<IProperty> written = [.. type.GetProperties().Where(property => property.ValueGenerated == ValueGenerated.Never)];
            _columns = [.. written.Select(property => (property.GetGetter(), property.GetRelationalTypeMapping()))];
            _start = $"INSERT INTO \"{type.GetTableName()}\" ({string.Join(", ", written.Select(property => $"\"{property.GetColumnName()}\""))}) VALUES ";
        }

        public void Insert(IEnumerable<IAppendOnly> rows, StringBuilder sql, DbCommand command) =>
            sql.Append(_start).AppendJoin(',', rows.Select(row => ValuesOf(row, command))).Append(';');

        private string ValuesOf(IAppendOnly row, DbCommand command)
        {
            var names = new string[_columns.Length];
            for (var place = 0; place < names.Length; place++)
            {
                var (getter, mapping) = _columns[place];
                names[place] = $"@p{command.Parameters.Count}";
                command.Parameters.Add(mapping.CreateParameter(command, names[place], getter.GetClrValue(row)));
            }

            return $"({string.Join(',', names)})";
        }
    }
}
