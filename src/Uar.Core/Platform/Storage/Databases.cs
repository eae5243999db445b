using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Npgsql;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Wolverine;
using Wolverine.EntityFrameworkCore;
using Wolverine.ErrorHandling;
using Wolverine.Postgresql;
using Wolverine.Sqlite;

namespace Uar.Core.Platform.Storage;

/// <summary>Sets up EF Core and Wolverine's durable queues on the same database.</summary>
public static class Databases
{
    private const int JobsAtOnce = 8;
    private const int IdleContexts = 64;
    private const string TransactionRestedTooLong = "25P03";

    /// <summary>True when the database could not be reached, was too busy or had no room, so that a later try may work.</summary>
    public static bool IsOutage(Exception? error) => error switch
    {
        null => false,
        DbException { IsTransient: true } or PostgresException { SqlState: TransactionRestedTooLong } => true,
        SqliteException { SqliteErrorCode: SQLitePCL.raw.SQLITE_BUSY or SQLitePCL.raw.SQLITE_LOCKED or SQLitePCL.raw.SQLITE_FULL } => true,
        _ => IsOutage(error.InnerException),
    };

    /// <summary>The site's own PostgreSQL schema, or null. It holds the queues too, so sites that share a database share no jobs.</summary>
    public static string? SchemaOf(DatabaseSettings database) =>
        new NpgsqlConnectionStringBuilder(database.ConnectionString).SearchPath is { Length: > 0 } schema and not "public" ? schema : null;

    /// <summary>Pools the contexts, because creating one costs more than a query does.</summary>
    internal static IDbContextFactory<UarDb> Pool(DbContextOptions<UarDb> options) =>
        new PooledDbContextFactory<UarDb>(options, IdleContexts);

    /// <summary>The name of Wolverine's table of jobs, for use in raw SQL.</summary>
    public static string JobTableOf(DatabaseSettings database) =>
        (database.Kind == DatabaseKind.Postgres ? $"{SchemaOf(database) ?? "wolverine"}." : "") + "wolverine_incoming_envelopes";

    internal static void AddDatabase(
        this IServiceCollection services, DatabaseSettings database, QueueSettings queues, IEnumerable<string> targets)
    {
        services.AddDbContextWithWolverineIntegration<UarDb>(options => _ = database.Kind == DatabaseKind.Postgres
            ? options.UsePostgres(PostgresPools.ForStatements(database.ConnectionString)).AddInterceptors(FreshPostgresCommands.Instance)
            : options.UseSqlite(database.ConnectionString, SendListsWhole).AddInterceptors(DurableSqliteCommits.Instance));
        services.AddSingleton(provider => Pool(provider.GetRequiredService<DbContextOptions<UarDb>>()));
        services.Replace(ServiceDescriptor.Scoped(provider => provider.GetRequiredService<IDbContextFactory<UarDb>>().CreateDbContext()));

        services.AddWolverine(ExtensionDiscovery.ManualOnly, options =>
        {
            options.ServiceName = "uar";
            options.ApplicationAssembly = typeof(Databases).Assembly;
            options.CodeGeneration.TypeLoadMode = JasperFx.CodeGeneration.TypeLoadMode.Static;
            options.Discovery.DisableConventionalDiscovery();
            Persist(options, database);

            options.AddMessageHandler(new JobRunner(queues));
            options.MetadataRules.Add(new LocalJobOwnership(options.Durability));
            options.DefaultExecutionTimeout = TimeSpan.FromMinutes(10);
            options.OnAnyException().ScheduleRetryIndefinitely([.. queues.RetryDelays]);
            options.Durability.ScheduledJobFirstExecution = queues.PollInterval;

            // Each poll costs a dozen statements. RetryPoller looks more often while there is a retry to wait for.
            options.Durability.ScheduledJobPollingTime = database.Kind == DatabaseKind.Postgres
                ? queues.PollInterval * 4
                : queues.PollInterval;
            options.Durability.DurabilityMetricsEnabled = false;

            // If the reply to a commit is lost, its jobs are stored as this node's but never reach its queues. A node renews its claim on
            // the jobs that it does hold, so this time-out releases only the lost ones.
            options.Durability.InboxStaleTime = TimeSpan.FromSeconds(30);
            foreach (var queue in Queues.All(targets))
            {
                options.LocalQueue(queue).UseDurableInbox().MaximumParallelMessages(JobsAtOnce);
                foreach (var bulk in new[] { Queues.ForBulk(queue), Queues.ForRemovals(queue) }.Except([queue]))
                {
                    options.LocalQueue(bulk).UseDurableInbox().MaximumParallelMessages(JobsAtOnce / 2);
                }
            }
        });
    }

    /// <summary>A list is one parameter, as on PostgreSQL. SQLite takes only so many, and finds each by a linear search.</summary>
    private static void SendListsWhole(SqliteDbContextOptionsBuilder sqlite) =>
        sqlite.UseParameterizedCollectionMode(ParameterTranslationMode.Parameter);

    private static void Persist(WolverineOptions options, DatabaseSettings database)
    {
        if (database.Kind == DatabaseKind.Sqlite)
        {
            options.PersistMessagesWithSqlite(database.ConnectionString);
            options.Durability.Mode = DurabilityMode.Solo;
            return;
        }

        options.PersistMessagesWithPostgresql(PgBouncer.Acceptable(PostgresPools.ForQueues(database.ConnectionString)), SchemaOf(database));

        // With Wolverine's defaults, a dead node's jobs wait more than a minute for another node.
        options.Durability.StaleNodeTimeout = TimeSpan.FromSeconds(10);
        options.Durability.HealthCheckPollingTime = TimeSpan.FromSeconds(2);
        options.Durability.CheckAssignmentPeriod = TimeSpan.FromSeconds(3);
        options.Durability.NodeReassignmentPollingTime = TimeSpan.FromSeconds(3);
        options.Durability.OrphanedMessageSweepPollingTime = TimeSpan.FromSeconds(3);
    }
}
