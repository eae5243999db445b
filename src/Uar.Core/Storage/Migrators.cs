using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Uar.Core.Errors;
using Uar.Core.Requests;
using Uar.Core.Settings;

namespace Uar.Core.Storage;

/// <summary>EF keeps one set of migrations for each context type, so each database has a subclass that only migrates.</summary>
public static class Migrators
{
    public static UarDb For(DatabaseSettings database) => database.Kind == DatabaseKind.Postgres
        ? new PostgresMigrator(WithSearchIndex().UseNpgsql(database.ConnectionString).Options)
        : new SqliteMigrator(WithSearchIndex().UseSqlite(database.ConnectionString).Options);

    public static async Task UpgradeAsync(this UarDb migrator, CancellationToken ct)
    {
        await migrator.RefuseNewerAsync(ct);
        using var turn = migrator is SqliteMigrator ? await SqliteMigrationLock.TakeAsync(migrator, ct) : null;
        await migrator.Database.MigrateAsync(ct);
    }

    /// <summary>EF would take such a database for up to date.</summary>
    public static async Task RefuseNewerAsync(this UarDb migrator, CancellationToken ct)
    {
        if ((await migrator.Database.GetAppliedMigrationsAsync(ct)).Except(migrator.Database.GetMigrations()).FirstOrDefault() is { } unknown)
        {
            throw RefusalException.Conflict(
                $"A newer Uar has upgraded this database: {Release.Current} does not know its migration {unknown}. "
                + "Run that release, or restore a backup from before the upgrade.");
        }
    }

    /// <summary>EF seeds whenever it is asked to migrate, also with nothing to do.</summary>
    private static DbContextOptionsBuilder WithSearchIndex() =>
        new DbContextOptionsBuilder().UseAsyncSeeding((db, _, ct) => RequestSearchIndex.EnsureAsync(db, ct));
}

public abstract class MigratingDb(DbContextOptions options) : UarDb(options)
{
    // A test holds the migrations to the model. Comparing them at each start would build the model twice more.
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
