using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Settings;
using Wolverine.Runtime;

namespace Uar.Core.Platform.Jobs;

/// <summary>
/// Looks for due retries at every poll interval, for a while after a job has failed on this node. An idle node on PostgreSQL looks less
/// often, and a failed removal should not wait for that.
/// </summary>
internal sealed class RetryPoller(IWolverineRuntime wolverine, DatabaseSettings database, QueueSettings settings, ILogger<RetryPoller> log)
    : Poller("Looking for due retries", settings, log)
{
    private static readonly TimeSpan Watchful = TimeSpan.FromMinutes(1);

    private long _failedAt;

    public void ExpectRetry() => Volatile.Write(ref _failedAt, Stopwatch.GetTimestamp());

    protected override async Task<TimeSpan?> PollAsync(CancellationToken ct)
    {
        if (database.Kind == DatabaseKind.Postgres
            && Volatile.Read(ref _failedAt) is > 0 and var at && Stopwatch.GetElapsedTime(at) < Watchful)
        {
            await ((Wolverine.RDBMS.IMessageDatabase)wolverine.Storage)
                .PollForScheduledMessagesAsync(wolverine, log, wolverine.DurabilitySettings, ct);
        }

        return null;
    }
}
