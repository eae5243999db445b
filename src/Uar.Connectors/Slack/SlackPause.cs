using System.Collections.Concurrent;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Slack;

/// <summary>Keeps this node from calling a method for as long as Slack's Retry-After asks. That is real time, also in the demo.</summary>
internal sealed class SlackPause
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(1);

    private readonly ConcurrentDictionary<string, DateTimeOffset> _until = new();

    public void Begin(string method, TimeSpan length) =>
        _until[method] = TimeProvider.System.GetUtcNow() + (length < LongestPause ? length : LongestPause);

    /// <summary>Waits out a short pause. For a long one it throws an outage, so that the queue retries later.</summary>
    public Task WaitAsync(string method, CancellationToken ct)
    {
        var left = _until.GetValueOrDefault(method) - TimeProvider.System.GetUtcNow();
        if (left > LongestWait)
        {
            throw new OutageException("Slack", $"it asked for a pause, of which {left.TotalSeconds:0} seconds are left");
        }

        return left > TimeSpan.Zero ? Task.Delay(left, ct) : Task.CompletedTask;
    }
}
