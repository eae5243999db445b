using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Deployment;

public sealed class MigrationTests
{
    private const string SqliteSchema = """
        SELECT t.name || '.' || c.name || ' ' || c.type || ' notnull=' || c."notnull" || ' key=' || c.pk
        FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'
        UNION ALL SELECT t.name || '.' || k."from" || ' -> ' || k."table" || ' ' || k.on_delete
        FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'
        UNION ALL SELECT sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL
        """;

    private const string PostgresSchema = """
        SELECT concat_ws(' ', table_name, column_name, udt_name, character_maximum_length, is_nullable, is_identity)
        FROM information_schema.columns WHERE table_schema = 'public'
        UNION ALL SELECT conrelid::regclass || ' ' || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
        UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
        """;

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task The_migrations_make_every_column_key_and_index_of_the_model(DatabaseKind kind)
    {
        await using var migrated = await TestDatabase.CreateAsync(kind);
        await using var modelled = await TestDatabase.CreateAsync(kind);
        await using var migrator = Migrators.For(migrated.Settings);
        await using var model = Migrators.For(modelled.Settings);

        Assert.False(migrator.Database.HasPendingModelChanges(), "The model has changed. Run scripts/migration NAME.");

        // That compared only EF's snapshot, which a merge or an edit can part from the migrations.
        await Migrators.UpgradeAsync(migrated.Settings, CancellationToken.None);
        await model.Database.EnsureCreatedAsync();
        var schema = kind == DatabaseKind.Sqlite ? SqliteSchema : PostgresSchema;
        var wanted = await model.Database.SqlQueryRaw<string>(schema).ToListAsync();
        Assert.Contains(wanted, line => line.Contains("IX_Grants_RequestId", StringComparison.Ordinal));
        Assert.Empty(wanted.Except(await migrator.Database.SqlQueryRaw<string>(schema).ToListAsync()));
    }

    [Fact]
    public async Task Nodes_that_start_together_apply_each_migration_once_whatever_the_sites_time_outs()
    {
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        var hasty = database.Settings with
        {
            ConnectionString = $"{database.Settings.ConnectionString};Options=-c lock_timeout=1 -c idle_in_transaction_session_timeout=1",
        };

        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() => Migrators.UpgradeAsync(hasty, CancellationToken.None))));

        Assert.True(await Migrators.IsUpToDateAsync(database.Settings, CancellationToken.None));
    }

    [Fact]
    public async Task A_start_waits_for_a_living_process_that_migrates_and_not_for_a_killed_one()
    {
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Sqlite);
        await database.MigrateAsync();
        await using var db = database.Open();

        // What a process leaves that was killed just before the end of a migration.
        await db.Database.ExecuteSqlRawAsync("INSERT INTO __EFMigrationsLock VALUES (1, '2020-01-01'); DROP TRIGGER RequestSearch_Changed");
        Assert.False(await Migrators.IsUpToDateAsync(database.Settings, CancellationToken.None));
        var locks = db.Database.SqlQueryRaw<int>("SELECT Id AS Value FROM __EFMigrationsLock");

        Task upgrade;
        await using (File.Open(Path.Combine(database.Folder, "uar.db.lock"), FileMode.Create, FileAccess.Write, FileShare.None))
        {
            upgrade = Migrators.UpgradeAsync(database.Settings, CancellationToken.None);
            await Task.Delay(500);
            Assert.Single(await locks.ToListAsync());
        }

        await Eventually.TrueAsync(() => upgrade.IsCompletedSuccessfully);
        Assert.Empty(await locks.ToListAsync());
        Assert.True(await Migrators.IsUpToDateAsync(database.Settings, CancellationToken.None));
    }

    [Fact]
    public async Task A_database_that_a_newer_release_has_upgraded_stops_the_start()
    {
        var refusal = await Assert.ThrowsAsync<RefusalException>(() => TestSite.StartAsync(new SiteSetup
        {
            Fill = async database =>
            {
                await database.MigrateAsync();
                await using var db = database.Open();
                await db.Database.ExecuteSqlRawAsync("INSERT INTO __EFMigrationsHistory VALUES ('29990101000000_Later', '99.0.0')");
            },
        }));

        Assert.Contains("A newer Uar has upgraded this database", refusal.Message);
    }
}
