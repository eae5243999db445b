using System.Buffers.Binary;
using System.Data;
using System.Security.Cryptography;
using System.Text;
using Medallion.Threading.Postgres;
using Npgsql;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Storage;

/// <summary>Named locks that hold across all nodes. A node that dies releases its locks.</summary>
public sealed class Locks(DatabaseSettings database) : IDisposable
{
    private readonly Dictionary<string, Task> _lastInLine = [];

    // A site on SQLite has one node.
    private readonly string? _postgres = database.Kind == DatabaseKind.Postgres
        ? PgBouncer.Acceptable(PostgresPools.ForLocks(database.ConnectionString))
        : null;

    /// <summary>Within a node, the work runs in the order in which it was asked for.</summary>
    public Task RunAsync(string name, Func<Task> work, CancellationToken ct) =>
        InLineAsync([name], _postgres is null ? work : () => HoldOneAsync(name, work, _postgres, ct));

    public Task RunAsync(IEnumerable<string> names, Func<Task> work, CancellationToken ct)
    {
        List<string> all = [.. names.Distinct()];
        return InLineAsync(all, _postgres is null ? work : () => HoldAllAsync(all, work, _postgres, ct));
    }

    /// <summary>Takes the lock until the result is disposed of, for work that cannot be passed as one function.</summary>
    public async Task<IAsyncDisposable> HoldAsync(string name, CancellationToken ct)
    {
        var (taken, done) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());
        var holding = RunAsync(name, () => taken.TrySetResult() ? done.Task : Task.CompletedTask, ct);
        await await Task.WhenAny(taken.Task, holding);
        return new Held(done, holding);
    }

    public void Dispose()
    {
        if (_postgres is not null)
        {
            using var connection = new NpgsqlConnection(_postgres);
            NpgsqlConnection.ClearPool(connection);
        }
    }

    /// <summary>
    /// Queues the work within this node. It joins the queues of all its names atomically, so two callers cannot deadlock.
    /// </summary>
    private async Task InLineAsync(List<string> names, Func<Task> work)
    {
        var own = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        List<Task> before;
        lock (_lastInLine)
        {
            before = names.ConvertAll(name => _lastInLine.GetValueOrDefault(name, Task.CompletedTask));
            names.ForEach(name => _lastInLine[name] = own.Task);
        }

        try
        {
            await Task.WhenAll(before);
            await work();
        }
        finally
        {
            lock (_lastInLine)
            {
                names.FindAll(name => _lastInLine[name] == own.Task).ForEach(name => _lastInLine.Remove(name));
            }

            own.SetResult();
        }
    }

    /// <summary>Takes one advisory lock. Single locks share connections, so a target that hangs does not use up the pool.</summary>
    private async Task HoldOneAsync(string name, Func<Task> work, string postgres, CancellationToken ct)
    {
        await using var held = await new PostgresDistributedLock(new PostgresAdvisoryLockKey(KeyOf(name)), postgres)
            .AcquireAsync(cancellationToken: ct);
        await work();
    }

    /// <summary>
    /// Takes several advisory locks on one connection, in a fixed order. Taken one by one, they could exhaust the pool and deadlock.
    /// </summary>
    private async Task HoldAllAsync(List<string> names, Func<Task> work, string postgres, CancellationToken ct)
    {
        await using var connection = new NpgsqlConnection(postgres);
        await connection.OpenAsync(ct);
        await using var take = new NpgsqlCommand("SELECT pg_advisory_lock(key) FROM unnest($1) AS key", connection) { CommandTimeout = 0 };
        await using var release = new NpgsqlCommand("SELECT pg_advisory_unlock_all()", connection);
        take.Parameters.Add(new() { Value = names.Select(KeyOf).Order().ToArray() });
        try
        {
            await take.ExecuteNonQueryAsync(ct);
            await work();
        }
        finally
        {
            // A connection that broke has lost its locks already.
            if (connection.State == ConnectionState.Open)
            {
                await release.ExecuteNonQueryAsync(CancellationToken.None);
            }
        }
    }

    private long KeyOf(string name) =>
        BinaryPrimitives.ReadInt64LittleEndian(SHA256.HashData(Encoding.UTF8.GetBytes($"uar/{Databases.SchemaOf(database)}/{name}")));

    private sealed class Held(TaskCompletionSource done, Task holding) : IAsyncDisposable
    {
        public async ValueTask DisposeAsync()
        {
            done.TrySetResult();
            await holding;
        }
    }
}
