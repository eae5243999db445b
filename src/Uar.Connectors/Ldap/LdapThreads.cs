using System.Diagnostics.CodeAnalysis;

namespace Uar.Connectors.Ldap;

/// <summary>
/// Runs each LDAP call on its own thread, because the library blocks and, on Linux, ignores time-outs. A thread that takes too long is
/// abandoned. After that, calls fail fast until the server completes a TLS handshake again.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Calls may end after the host does, and the semaphore holds no handle.")]
internal sealed class LdapThreads(LdapServer server, LdapProbe probe)
{
    private const int CallsAtOnce = 16;
    private const int MostStuckThreads = 64;

    private static readonly TimeSpan PatienceAfterHang = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _turns = new(CallsAtOnce);
    private int _stuckThreads;
    private volatile bool _hung;

    /// <param name="call">The blocking call. Its token is cancelled when its thread is abandoned; it must then send nothing more.</param>
    public async Task<T> RunAsync<T>(Func<CancellationToken, T> call, CancellationToken ct)
    {
        await RequireServerRespondsAsync(ct);
        if (!await _turns.WaitAsync(server.Timeout, ct))
        {
            throw server.Outage($"{server.Url} is too slow: {CallsAtOnce} earlier calls are still waiting for it.");
        }

        // A cancelled caller stops waiting, but the thread keeps running, so it is still watched for its time-out.
        return await WatchAsync(call).WaitAsync(ct);
    }

    private async Task RequireServerRespondsAsync(CancellationToken ct)
    {
        if (!_hung)
        {
            return;
        }

        var handshake = probe.FindFaultAsync();
        await Task.WhenAny(handshake, Task.Delay(PatienceAfterHang, ct));
        ct.ThrowIfCancellationRequested();
        if ((handshake.IsCompleted ? await handshake : $"{server.Url} is still silent.") is { } fault)
        {
            throw server.Outage(fault);
        }

        _hung = false;
    }

    private async Task<T> WatchAsync<T>(Func<CancellationToken, T> call)
    {
        try
        {
            if (Volatile.Read(ref _stuckThreads) >= MostStuckThreads)
            {
                throw server.Outage($"{server.Url} has left {_stuckThreads} calls unanswered. If it is well again, restart Uar.");
            }

            if (_hung)
            {
                throw server.Outage($"{server.Url} gave no answer to an earlier call within {server.Names.Timeout}.");
            }

            using var leftBehind = new CancellationTokenSource();
            var token = leftBehind.Token;
            var thread = Task.Factory.StartNew(
                () => call(token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            try
            {
                return await thread.WaitAsync(server.Timeout);
            }
            catch (TimeoutException)
            {
                _hung = true;
                await leftBehind.CancelAsync();
                _ = CountWhileStuckAsync(thread);
                throw server.Outage(
                    $"{server.Url} gave no answer within {server.Names.Timeout} ({server.Timeout.TotalMilliseconds:0} ms).");
            }
        }
        finally
        {
            _turns.Release();
        }
    }

    private async Task CountWhileStuckAsync(Task thread)
    {
        Interlocked.Increment(ref _stuckThreads);
        await thread.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Decrement(ref _stuckThreads);
    }
}
