using System.Data;
using System.Runtime.CompilerServices;
using Npgsql;
using Uar.Core.Platform.Errors;

namespace Uar.Portal.Importing.Portal;

/// <summary>A snapshot of a live portal's database, in a read-only transaction.</summary>
public sealed class PortalSource : IAsyncDisposable
{
    private readonly NpgsqlConnection _connection;
    private readonly Dictionary<string, long> _counts = [];
    private int _cursors;

    private PortalSource(string connectionString) => _connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(connectionString)
    {
        Pooling = false,
        CommandTimeout = 0,
        ApplicationName = "uar import",
        GssEncryptionMode = GssEncryptionMode.Disable,
    }.ConnectionString);

    /// <summary>Tables and columns beyond those of <see cref="PortalSchema"/>.</summary>
    public IReadOnlyList<string> Unknown { get; private set; } = [];

    public static async Task<PortalSource> OpenAsync(string connectionString, CancellationToken ct)
    {
        var source = new PortalSource(connectionString);
        try
        {
            await source.BeginAsync(ct);
            return source;
        }
        catch (Exception error)
        {
            var place = $"'{source._connection.Database}' at {new NpgsqlConnectionStringBuilder(connectionString).Host}";
            await source.DisposeAsync();
            if (error is NpgsqlException or System.Net.Sockets.SocketException)
            {
                throw RefusalException.Invalid("from", $"The portal's database {place} cannot be read: {CauseOf(error)}.");
            }

            throw;
        }
    }

    public long CountOf(string table) => _counts[table];

    /// <summary>Oldest first. Stored passwords never leave the portal's server.</summary>
    public async IAsyncEnumerable<PortalRow> ReadAsync(string table, [EnumeratorCancellation] CancellationToken ct)
    {
        List<string> names = [.. PortalSchema.Tables[table].Where(column => !column.IsPassword).Select(column => column.Name)];
        var columns = names.Index().ToDictionary(column => column.Item, column => column.Index);
        var cursor = $"rows{++_cursors}";
        await QueryAsync(
            $"""DECLARE {cursor} NO SCROLL CURSOR FOR SELECT "{string.Join("\", \"", names)}" FROM "{table}" ORDER BY "createdAt", id""",
            ct);
        while (await QueryAsync($"FETCH {ImportRun.ChunkSize} FROM {cursor}", ct) is { Count: > 0 } rows)
        {
            foreach (var values in rows)
            {
                yield return new PortalRow(columns, values);
            }
        }

        await QueryAsync($"CLOSE {cursor}", ct);
    }

    public ValueTask DisposeAsync() => _connection.DisposeAsync();

    private static string CauseOf(Exception error) =>
        (error is PostgresException refusal ? refusal.MessageText : error.GetBaseException().Message).TrimEnd('.');

    private async Task BeginAsync(CancellationToken ct)
    {
        await _connection.OpenAsync(ct);
        await _connection.BeginTransactionAsync(IsolationLevel.RepeatableRead, ct);
        await QueryAsync(
            "SET TRANSACTION READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0", ct);

        // The catalogue, unlike information_schema, also lists what the role may not read, so that a missing right is named as such.
        var columns = await QueryAsync(
            """
            SELECT relname::text, attname::text FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
            WHERE relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
            """,
            ct);
        Unknown = PortalSchema.Compare(columns.ToLookup(row => (string)row[0], row => (string)row[1]), _connection.Database);
        foreach (var table in PortalSchema.Tables.Keys)
        {
            _counts[table] = (long)(await QueryAsync($"SELECT count(*) FROM \"{table}\"", ct))[0][0];
        }
    }

    private async Task<List<object[]>> QueryAsync(string sql, CancellationToken ct)
    {
        try
        {
            await using var command = new NpgsqlCommand(sql, _connection);
            await using var reader = await command.ExecuteReaderAsync(ct);
            var rows = new List<object[]>();
            while (await reader.ReadAsync(ct))
            {
                rows.Add(new object[reader.FieldCount]);
                reader.GetValues(rows[^1]);
            }

            return rows;
        }
        catch (NpgsqlException error) when (_cursors > 0)
        {
            throw new OutageException("The portal's database", $"{CauseOf(error)}. Nothing was imported.", error);
        }
    }
}
