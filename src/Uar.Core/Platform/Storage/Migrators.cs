using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Storage;

/// <summary>EF keeps one set of migrations for each context type, so each database has a subclass that only migrates.</summary>
public static class Migrators
{
    public static UarDb For(DatabaseSettings database)
    {
        // EF runs the seeding at every call to migrate, even when no migration is pending.
        var options = OptionsOf(database).UseAsyncSeeding((db, _, ct) => RequestSearchIndex.EnsureAsync(db, ct)).Options;
        return database.Kind == DatabaseKind.Postgres ? new PostgresMigrator(options) : new SqliteMigrator(options);
    }

    /// <summary>
    /// A context without entities. Any use of a migrator first builds its whole model, which is slow and stays in memory.
    /// </summary>
    public static DbContext Bare(DatabaseSettings database) => new(OptionsOf(database).Options);

    public static async Task UpgradeAsync(DatabaseSettings database, CancellationToken ct)
    {
        if (database.Kind == DatabaseKind.Postgres)
        {
            database = database with { ConnectionString = PostgresPools.ForMigrations(database.ConnectionString) };
        }

        if (await IsUpToDateAsync(database, ct))
        {
            return;
        }

        await using var migrator = For(database);
        using var turn = await (migrator is SqliteMigrator
            ? SqliteMigrationLock.TakeAsync(migrator, ct)
            : PostgresMigrationLock.TakeAsync(database, ct));
        await migrator.Database.MigrateAsync(ct);
    }

    /// <summary>
    /// Whether all migrations are applied and the search index exists. Refuses a database that a later release has upgraded, which EF would
    /// take for up to date.
    /// </summary>
    public static async Task<bool> IsUpToDateAsync(DatabaseSettings database, CancellationToken ct)
    {
        await using var db = Bare(database);
        List<string> applied = [.. await db.Database.GetAppliedMigrationsAsync(ct)];
        List<string> known = [.. MigrationsOf(database.Kind == DatabaseKind.Postgres ? typeof(PostgresMigrator) : typeof(SqliteMigrator))];
        if (applied.Except(known).FirstOrDefault() is { } unknown)
        {
            throw RefusalException.Conflict(
                $"A newer Uar has upgraded this database: {Release.Current} does not know its migration {unknown}. "
                + "Run that release, or restore a backup from before the upgrade.");
        }

        return applied.Count == known.Count && await RequestSearchIndex.IsWholeAsync(db, ct);
    }

    private static IEnumerable<string> MigrationsOf(Type migrator) => migrator.Assembly.GetTypes()
        .Where(type => type.IsSubclassOf(typeof(Migration)) && type.GetCustomAttribute<DbContextAttribute>()?.ContextType == migrator)
        .Select(type => type.GetCustomAttribute<MigrationAttribute>()!.Id);

    private static DbContextOptionsBuilder OptionsOf(DatabaseSettings database) => database.Kind == DatabaseKind.Postgres
        ? new DbContextOptionsBuilder().UsePostgres(database.ConnectionString)
        : new DbContextOptionsBuilder().UseSqlite(database.ConnectionString);
}

public abstract class MigratingDb(DbContextOptions options) : UarDb(options)
{
    // A test checks that the migrations match the model. Checking at each start would build the model twice more.
    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        optionsBuilder.ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.PendingModelChangesWarning));
}

public sealed class SqliteMigrator(DbContextOptions options) : MigratingDb(options);

public sealed class PostgresMigrator(DbContextOptions options) : MigratingDb(options);

internal sealed class DesignTimeMigrators : IDesignTimeDbContextFactory<SqliteMigrator>, IDesignTimeDbContextFactory<PostgresMigrator>
{
    SqliteMigrator IDesignTimeDbContextFactory<SqliteMigrator>.CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder().UseSqlite().Options);

    PostgresMigrator IDesignTimeDbContextFactory<PostgresMigrator>.CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder().UseNpgsql().Options);
}
