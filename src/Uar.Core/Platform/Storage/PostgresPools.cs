using Npgsql;

namespace Uar.Core.Platform.Storage;

/// <summary>The connection strings of a node's pools, and of its migrations. What the site's own string says stands.</summary>
public static class PostgresPools
{
    /// <summary>At Npgsql's default of 100 each, a rush would use up all that PostgreSQL allows.</summary>
    private const int Connections = 20;
    private const int PreparedStatements = 256;

    /// <summary>
    /// A machine that loses power or its network closes nothing, and by default PostgreSQL keeps such sessions and their locks for
    /// over two hours. With these it ends them after 9 seconds of silence.
    /// </summary>
    private const string Probes = "-c tcp_keepalives_idle=4 -c tcp_keepalives_interval=1 -c tcp_keepalives_count=5";

    /// <summary>Our statements leave nothing behind in a session, so it needs no reset.</summary>
    public static string ForStatements(string postgres) => Bounded(
        $"Max Auto Prepare={PreparedStatements};Auto Prepare Min Usages=2;No Reset On Close=true;{postgres}",

        // No probes go out while an answer is unacknowledged. A limit on that would also end slow downloads, so this frees the rows
        // instead.
        $"{Probes} -c idle_in_transaction_session_timeout=25s");

    /// <summary>Wolverine holds advisory locks, among them the leader's, so its pool keeps the reset that frees them.</summary>
    public static string ForQueues(string postgres) => Bounded(postgres, $"{Probes} -c tcp_user_timeout=9s");

    /// <summary>Locks share their connections, so the pool stays far below its limit.</summary>
    public static string ForLocks(string postgres) => ForQueues($"Application Name=uar-locks;{postgres}");

    /// <summary>A migration takes as long as it takes, and so does the wait for another node's. No time-out stands here.</summary>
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
