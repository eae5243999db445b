using Npgsql;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// The connection strings of a node's pools and of its migrations. Values in the site's own string override the defaults here.
/// </summary>
public static class PostgresPools
{
    /// <summary>The size of each pool. At Npgsql's default of 100, a burst could use up all of PostgreSQL's connections.</summary>
    private const int Connections = 20;
    private const int PreparedStatements = 256;

    /// <summary>
    /// TCP keepalives, with which PostgreSQL ends a session after 9 seconds of silence. By default it keeps the sessions and locks of a
    /// machine that has lost power or its network for over two hours.
    /// </summary>
    private const string Probes = "-c tcp_keepalives_idle=4 -c tcp_keepalives_interval=1 -c tcp_keepalives_count=5";

    /// <summary>The pool for EF's statements. They leave no session state behind, so connections are not reset.</summary>
    public static string ForStatements(string postgres) => Bounded(
        $"Max Auto Prepare={PreparedStatements};Auto Prepare Min Usages=2;No Reset On Close=true;{postgres}",

        // Keepalives pause while sent data is unacknowledged, and tcp_user_timeout would also end slow downloads. So a time-out on idle
        // transactions frees the locked rows instead.
        // Compiling a query that the planner overestimates takes far longer than running it.
        $"{Probes} -c idle_in_transaction_session_timeout=25s -c jit=off");

    /// <summary>
    /// The pool for Wolverine. It keeps the reset on close, which frees Wolverine's advisory locks, such as the leader's.
    /// </summary>
    public static string ForQueues(string postgres) => Bounded(postgres, $"{Probes} -c tcp_user_timeout=9s");

    /// <summary>The pool for named locks. They share connections, so it stays far below its limit.</summary>
    public static string ForLocks(string postgres) => ForQueues($"Application Name=uar-locks;{postgres}");

    /// <summary>
    /// The connection for migrations. It has no time-outs, as a migration, or the wait for another node's, can take long.
    /// </summary>
    public static string ForMigrations(string postgres)
    {
        var connection = new NpgsqlConnectionStringBuilder(ForQueues(postgres)) { Pooling = false, CommandTimeout = 0 };
        connection.Options += " -c statement_timeout=0 -c lock_timeout=0 -c idle_in_transaction_session_timeout=0";
        return connection.ConnectionString;
    }

    private static string Bounded(string postgres, string options)
    {
        var connection = new NpgsqlConnectionStringBuilder($"Maximum Pool Size={Connections};{postgres}");
        connection.Options = $"{options} {connection.Options ?? Environment.GetEnvironmentVariable("PGOPTIONS")}".TrimEnd();
        return connection.ConnectionString;
    }
}
