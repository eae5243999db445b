using System.Diagnostics;
using Uar.Core.Platform.RateLimits;

namespace Uar.Connectors.Smtp;

/// <summary>
/// Keeps sending within the mail server's limits. Bulk mail gets only part of the allowance, so links and approvals are not held up.
/// </summary>
internal sealed class MailPace(SmtpSettings settings, IRateLimits? limits) : IDisposable
{
    /// <summary>A minute overlaps at most seven 10-second windows.</summary>
    private const int WindowsInAMinute = 7;

    private static readonly TimeSpan Window = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);

    private readonly SemaphoreSlim _connections = new(settings.Connections);
    private readonly SemaphoreSlim _bulkConnections = new(Math.Max(1, settings.Connections - 1));
    private readonly Lock _lock = new();
    private TimeSpan _pause;
    private long _pausedAt;

    private TimeSpan PauseLeft
    {
        get
        {
            lock (_lock)
            {
                return _pause - Stopwatch.GetElapsedTime(_pausedAt);
            }
        }
    }

    public async Task RunAsync(bool isBulk, Func<Task> send, CancellationToken ct)
    {
        await CountAsync(isBulk, ct);
        await InTurnAsync(isBulk ? _bulkConnections : null, () => InTurnAsync(_connections, () => AfterPauseAsync(send, ct), ct), ct);
    }

    /// <summary>
    /// Pauses sending, about twice as long each time until a mail gets through. Refusals during a pause do not lengthen it.
    /// </summary>
    public void SlowDown()
    {
        lock (_lock)
        {
            if (PauseLeft <= TimeSpan.Zero)
            {
                (_pause, _pausedAt) = (new[] { (_pause * 2) + FirstPause, LongestPause }.Min(), Stopwatch.GetTimestamp());
            }
        }
    }

    public void Dispose()
    {
        _connections.Dispose();
        _bulkConnections.Dispose();
    }

    private static async Task InTurnAsync(SemaphoreSlim? turns, Func<Task> work, CancellationToken ct)
    {
        await (turns?.WaitAsync(ct) ?? Task.CompletedTask);
        try
        {
            await work();
        }
        finally
        {
            turns?.Release();
        }
    }

    private async Task AfterPauseAsync(Func<Task> send, CancellationToken ct)
    {
        while (PauseLeft is var left && left > TimeSpan.Zero)
        {
            await Task.Delay(left, ct);
        }

        await send();
        lock (_lock)
        {
            _pause = PauseLeft > TimeSpan.Zero ? _pause : TimeSpan.Zero;
        }
    }

    /// <summary>
    /// Waits until the per-minute limit allows a mail. It uses the rate limiter, so that nodes which share a Redis count together.
    /// </summary>
    private async Task CountAsync(bool isBulk, CancellationToken ct)
    {
        if (limits is null || settings.PerMinute / WindowsInAMinute is not { } permits)
        {
            return;
        }

        RateLimit[] all = [new("mail-bulk", permits * 3 / 4, Window), new("mail", permits, Window)];
        foreach (var limit in all.Skip(isBulk ? 0 : 1))
        {
            while (await WaitForAsync(limit, ct) is { } wait)
            {
                await Task.Delay(wait, ct);
            }
        }
    }

    private async Task<TimeSpan?> WaitForAsync(RateLimit limit, CancellationToken ct)
    {
        try
        {
            await limits!.CountAsync(limit, settings.Host, ct);
            return null;
        }
        catch (RateLimitedException full)
        {
            return TimeSpan.FromSeconds(Math.Max(1, full.RetryAfterSeconds));
        }
    }
}
