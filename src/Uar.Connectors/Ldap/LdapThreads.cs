using System.Diagnostics.CodeAnalysis;

namespace Uar.Connectors.Ldap;

/// <summary>
/// The LDAP library blocks, and on Linux it ignores every time-out. So each call runs on a thread of its own, which is left behind
/// when it takes too long. From then on callers fail quickly, and no thread is risked until the server shakes hands again.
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

    /// <param name="call">Its token is cancelled once it is left behind; it must then send nothing more.</param>
    public async Task<T> RunAsync<T>(Func<CancellationToken, T> call, CancellationToken ct)
    {
        await RequireLifeAsync(ct);
        if (!await _turns.WaitAsync(server.Timeout, ct))
        {
            throw server.Outage($"{server.Url} is too slow: {CallsAtOnce} earlier calls are still waiting for it.");
        }

        // The watch goes on when the caller leaves, because the thread does too.
        return await WatchAsync(call).WaitAsync(ct);
    }

    private async Task RequireLifeAsync(CancellationToken ct)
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
