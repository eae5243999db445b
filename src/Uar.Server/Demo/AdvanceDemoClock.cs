using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Server.Demo;

/// <summary>Moves the demo's time on, and lets everything that fell due happen. Nobody is signed out by it.</summary>
public sealed class AdvanceDemoClock(DemoClock clock, UarDb db, UnitOfWork work, Sweep sweep)
{
    private const int MostYearsAhead = 100;

    /// <param name="advance">An ISO 8601 duration.</param>
    /// <returns>The new time.</returns>
    public async Task<DateTimeOffset> RunAsync(string? advance, CancellationToken ct)
    {
        if (!IsoDuration.TryParse(advance, out var duration))
        {
            throw RefusalException.Invalid("advance", "Give an ISO 8601 duration such as PT4H or P30D. The clock only moves forwards.");
        }

        var now = clock.GetUtcNow();
        var end = duration.AddTo(now);
        if (end > (now - clock.Offset).AddYears(MostYearsAhead))
        {
            throw RefusalException.Invalid("advance", $"The clock can be at most {MostYearsAhead} years ahead.");
        }

        await work.RunAsync(() => ShiftSessionsAsync(end - now, ct), ct);
        clock.Advance(end - now);
        await sweep.RunAsync(ct);
        return clock.GetUtcNow();
    }

    private async Task ShiftSessionsAsync(TimeSpan step, CancellationToken ct)
    {
        foreach (var session in await db.Sessions.ToListAsync(ct))
        {
            session.LastSeenAt += step;
            session.ExpiresAt += step;
        }
    }
}
