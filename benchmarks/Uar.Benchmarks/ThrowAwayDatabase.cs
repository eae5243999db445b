using Npgsql;
using Uar.Core.Platform.Settings;
using Uar.Server.Settings;

namespace Uar.Benchmarks;

/// <summary>An empty database on the PostgreSQL server that <c>benchmarks/run</c> provides.</summary>
internal sealed class ThrowAwayDatabase : IAsyncDisposable
{
    private readonly string _name = $"uar_benchmark_{Guid.NewGuid():N}";

    private ThrowAwayDatabase()
    {
    }

    public string Url => new UriBuilder(Server) { Path = _name }.Uri.AbsoluteUri;

    public DatabaseSettings Settings => new(DatabaseKind.Postgres, ConnectionUrls.Postgres(Url));

    private static string Server => Environment.GetEnvironmentVariable("UAR_TEST_POSTGRES")
        ?? throw new InvalidOperationException(
            "Use benchmarks/run, or set UAR_TEST_POSTGRES to a postgres:// URL whose role may create databases.");

    public static async Task<ThrowAwayDatabase> CreateAsync()
    {
        var database = new ThrowAwayDatabase();
        await RunAsync($"CREATE DATABASE {database._name}");
        return database;
    }

    public async ValueTask DisposeAsync() => await RunAsync($"DROP DATABASE {_name} WITH (FORCE)");

    private static async Task RunAsync(string sql)
    {
        await using var server = NpgsqlDataSource.Create(ConnectionUrls.Postgres(Server));
        await using var command = server.CreateCommand(sql);
        await command.ExecuteNonQueryAsync();
    }
}
