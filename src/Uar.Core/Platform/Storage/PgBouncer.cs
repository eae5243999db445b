using System.Collections.Concurrent;
using System.Data.Common;
using System.Net.Sockets;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Npgsql;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// PgBouncer refuses the start-up parameters for schema and options. Behind it, they are left out and the schema is set after connecting.
/// </summary>
public static class PgBouncer
{
    private static readonly ConcurrentDictionary<(string?, int, bool), bool> Refuses = new();

    /// <summary>
    /// The connection string, without the parameters that PgBouncer refuses if the server is one. That drops the schema, so use it only for
    /// connections that qualify their table names, or use no table.
    /// </summary>
    public static string Acceptable(string postgres)
    {
        var connection = new NpgsqlConnectionStringBuilder(postgres);
        if (!Refuses.GetOrAdd((connection.Host, connection.Port, connection.SearchPath is null), _ => Ask(postgres)))
        {
            return postgres;
        }

        connection.Remove("Options");
        connection.Remove("Search Path");
        return connection.ConnectionString;
    }

    internal static DbContextOptionsBuilder UsePostgres(this DbContextOptionsBuilder options, string postgres)
    {
        var acceptable = Acceptable(postgres);
        return acceptable != postgres && new NpgsqlConnectionStringBuilder(postgres).SearchPath is { } schema
            ? options.UseNpgsql(acceptable).AddInterceptors(new SchemaSetter(schema))
            : options.UseNpgsql(acceptable);
    }

    private static bool Ask(string postgres)
    {
        using var connection = new NpgsqlConnection(
            new NpgsqlConnectionStringBuilder(postgres) { Options = "-c lock_timeout=0", Pooling = false }.ConnectionString);
        try
        {
            connection.Open();
            return false;
        }
        catch (Exception error) when (error is NpgsqlException or SocketException)
        {
            // Ignore any other error here: the next step of start-up reports it.
            return error.Message.Contains("unsupported startup parameter", StringComparison.OrdinalIgnoreCase);
        }
    }

    /// <param name="schema">The settings allow only letters, digits and underscores in it.</param>
    private sealed class SchemaSetter(string schema) : DbConnectionInterceptor
    {
        public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
        {
            using var command = CommandOn(connection);
            command.ExecuteNonQuery();
        }

        public override async Task ConnectionOpenedAsync(
            DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
        {
            await using var command = CommandOn(connection);
            await command.ExecuteNonQueryAsync(cancellationToken);
        }

        private NpgsqlCommand CommandOn(DbConnection connection) => new($"SET search_path = {schema}", (NpgsqlConnection)connection);
    }
}
