using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.DailyCheck;

/// <summary>Queues one check when the hour has come round again, however many days were missed.</summary>
internal sealed class DueDailyCheck(
    UarDb db, UnitOfWork work, DailyCheckSettings settings, SiteSettings site, TimeProvider clock) : IDueWork
{
    public async Task<bool> RunAsync(CancellationToken ct)
    {
        if (settings.Hour is not { } hour)
        {
            return false;
        }

        var now = clock.GetUtcNow();
        var day = DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(now, site.TimeZone).DateTime.AddHours(-hour));
        if (!await db.DailyCheck.AnyAsync(state => state.Queued >= day, ct))
        {
            await work.RunAsync(() => QueueAsync(day, now, ct), ct);
        }

        return false;
    }

    private async Task QueueAsync(DateOnly day, DateTimeOffset now, CancellationToken ct)
    {
        if (await db.DailyCheck.SingleOrDefaultAsync(ct) is not { } state)
        {
            // A new site waits for the hour, instead of sending mail as it starts.
            db.DailyCheck.Add(new DailyCheckState { Queued = day, Mailed = day, CoveredUntil = now.AddDays(-1) });
        }
        else if (state.Queued < day)
        {
            state.Queued = day;
            work.Enqueue(new SendDailyCheck(day));
        }
    }
}
