using Medallion.Threading.Postgres;
using Npgsql;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Storage;

/// <summary>Runs work that shares a name one piece at a time, on any number of nodes. A node that dies lets go of its locks.</summary>
public sealed class Locks(DatabaseSettings database) : IDisposable
{
    private readonly Dictionary<string, Task> _lastInLine = [];

    // A site on SQLite has one node.
    private readonly string? _postgres = database.Kind == DatabaseKind.Postgres ? PostgresPools.ForLocks(database.ConnectionString) : null;

    /// <summary>Within a node, the work runs in the order in which it was asked for.</summary>
    public async Task RunAsync(string name, Func<Task> work, CancellationToken ct)
    {
        var own = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task before;
        lock (_lastInLine)
        {
            before = _lastInLine.GetValueOrDefault(name, Task.CompletedTask);
            _lastInLine[name] = own.Task;
        }

        try
        {
            await before;
            await using var acrossNodes = _postgres is null ? null : await AcquireAsync(name, _postgres, ct);
            await work();
        }
        finally
        {
            lock (_lastInLine)
            {
                if (_lastInLine[name] == own.Task)
                {
                    _lastInLine.Remove(name);
                }
            }

            own.SetResult();
        }
    }

    /// <summary>Takes them in one order, so that two callers never wait for each other.</summary>
    public Task RunAsync(IEnumerable<string> names, Func<Task> work, CancellationToken ct) =>
        names.Distinct().Order(StringComparer.Ordinal).Aggregate(work, (inner, name) => () => RunAsync(name, inner, ct))();

    public void Dispose()
    {
        if (_postgres is not null)
        {
            using var connection = new NpgsqlConnection(_postgres);
            NpgsqlConnection.ClearPool(connection);
        }
    }

    /// <summary>Many locks share one connection, so a target that hangs does not use up the pool.</summary>
    private ValueTask<PostgresDistributedLockHandle> AcquireAsync(string name, string postgres, CancellationToken ct) =>
        new PostgresDistributedLock(new PostgresAdvisoryLockKey($"uar/{Databases.SchemaOf(database)}/{name}", allowHashing: true), postgres)
            .AcquireAsync(cancellationToken: ct);
}
