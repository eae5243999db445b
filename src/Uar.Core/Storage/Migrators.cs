using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Uar.Core.Settings;

namespace Uar.Core.Storage;

/// <summary>EF keeps one set of migrations for each context type, so each database has a subclass that only migrates.</summary>
public static class Migrators
{
    public static UarDb For(DatabaseSettings database) => database.Kind == DatabaseKind.Postgres
        ? new PostgresMigrator(new DbContextOptionsBuilder().UseNpgsql(database.ConnectionString).Options)
        : new SqliteMigrator(new DbContextOptionsBuilder().UseSqlite(database.ConnectionString).Options);
}

public sealed class SqliteMigrator(DbContextOptions options) : UarDb(options);

public sealed class PostgresMigrator(DbContextOptions options) : UarDb(options);

internal sealed class DesignTimeMigrators : IDesignTimeDbContextFactory<SqliteMigrator>, IDesignTimeDbContextFactory<PostgresMigrator>
{
    SqliteMigrator IDesignTimeDbContextFactory<SqliteMigrator>.CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder().UseSqlite().Options);

    PostgresMigrator IDesignTimeDbContextFactory<PostgresMigrator>.CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder().UseNpgsql().Options);
}
