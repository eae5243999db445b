using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Support;

/// <summary>A database of a test's own, and a data folder. Both go when it is disposed.</summary>
public sealed class TestDatabase : IAsyncDisposable
{
    private readonly string _name = $"uar_{Guid.NewGuid():N}";

    private TestDatabase(DatabaseKind kind)
    {
        Url = kind == DatabaseKind.Postgres ? new UriBuilder(TestServices.Postgres) { Path = _name }.Uri.ToString() : null;
        Folder = Directory.CreateTempSubdirectory("uar-data-").FullName;
        Settings = new(kind, Url is null ? $"Data Source={SqliteFile}" : ConnectionString(Url));
    }

    /// <summary>For <c>[MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]</c>.</summary>
    public static TheoryData<DatabaseKind> Kinds => [DatabaseKind.Sqlite, DatabaseKind.Postgres];

    public DatabaseSettings Settings { get; }

    /// <summary>The value of <c>DATABASE_URL</c>; null for SQLite, which is found by <see cref="Folder"/>.</summary>
    public string? Url { get; }

    /// <summary>The value of <c>--data</c>.</summary>
    public string Folder { get; }

    public DbContextOptions<UarDb> Options => Url is null
        ? new DbContextOptionsBuilder<UarDb>().UseSqlite(Settings.ConnectionString).Options
        : new DbContextOptionsBuilder<UarDb>().UseNpgsql(Settings.ConnectionString).Options;

    private string SqliteFile => Path.Combine(Folder, "uar.db");

    /// <summary>An empty database, or a copy of the template.</summary>
    public static async Task<TestDatabase> CreateAsync(DatabaseKind kind, TestDatabase? template = null)
    {
        var database = new TestDatabase(kind);
        if (kind == DatabaseKind.Postgres)
        {
            await AdministerAsync($"CREATE DATABASE {database._name} TEMPLATE {template?._name ?? "DEFAULT"} STRATEGY FILE_COPY");
        }
        else if (template is not null)
        {
            File.Copy(template.SqliteFile, database.SqliteFile);
        }

        return database;
    }

    /// <summary>Makes the tables, for a test that starts no host.</summary>
    public async Task MigrateAsync()
    {
        await using var migrator = Migrators.For(Settings);
        await migrator.Database.MigrateAsync();
    }

    /// <summary>A context beside the product's, to look at what is stored.</summary>
    public UarDb Open() => new(Options);

    /// <summary>
    /// Makes it fit to be copied. PostgreSQL copies no database that is in use, and SQLite keeps changes in a second file.
    /// </summary>
    public async Task FreezeAsync()
    {
        if (Url is null)
        {
            await using var db = Open();
            await db.Database.ExecuteSqlRawAsync("PRAGMA wal_checkpoint(TRUNCATE)");
        }
        else
        {
            await AdministerAsync($"ALTER DATABASE {_name} ALLOW_CONNECTIONS false");
            await AdministerAsync($"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{_name}'");
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (Url is null)
        {
            await using var connection = new SqliteConnection(Settings.ConnectionString);
            SqliteConnection.ClearPool(connection);
        }
        else
        {
            await AdministerAsync($"DROP DATABASE IF EXISTS {_name} WITH (FORCE)");
        }

        Directory.Delete(Folder, recursive: true);
    }

    private static string ConnectionString(string url)
    {
        var parts = new UriBuilder(url);
        return new NpgsqlConnectionStringBuilder
        {
            Host = parts.Host,
            Port = parts.Port > 0 ? parts.Port : NpgsqlConnection.DefaultPort,
            Username = Uri.UnescapeDataString(parts.UserName),
            Password = Uri.UnescapeDataString(parts.Password),
            Database = parts.Path.TrimStart('/'),
            GssEncryptionMode = GssEncryptionMode.Disable,
            MaxPoolSize = 40,
        }.ConnectionString;
    }

    private static async Task AdministerAsync(string sql)
    {
        await using var connection = new NpgsqlConnection(ConnectionString(TestServices.Postgres));
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 120 };
        await command.ExecuteNonQueryAsync();
    }
}
