using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Tasks;

/// <summary>Gathers the pending notices into one digest job, once no renewal or timer is due that could add more.</summary>
internal sealed class DueDigests(UarDb db, UnitOfWork work, TimeProvider clock) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(db.PendingNotices);

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        if (await db.PendingNotices.MaxAsync(notice => (DateTimeOffset?)notice.QueuedAt, ct) is not { } latest)
        {
            return false;
        }

        // The node that queued them may have a clock that is ahead of ours.
        var now = latest > clock.GetUtcNow() ? latest : clock.GetUtcNow();
        if (!await db.Grants.AnyAsync(grant => grant.RenewalDueAt <= now, ct)
            && !await db.Bookmarks.AnyAsync(each => each.DueAt <= now, ct))
        {
            await work.RunAsync(() => GatherAsync(now, ct), ct);
        }

        return false;
    }

    /// <summary>Of two nodes that gather at once, one fails to delete the rows, runs again and finds none.</summary>
    private async Task GatherAsync(DateTimeOffset now, CancellationToken ct)
    {
        var notices = await db.PendingNotices.Where(notice => notice.QueuedAt <= now).ToListAsync(ct);
        if (notices.Count > 0)
        {
            var tasks = notices.ToLookup(notice => notice.IsReminder, notice => notice.TaskId);
            db.PendingNotices.RemoveRange(notices);
            work.Enqueue(new SendDigests([.. tasks[false].Distinct()], [.. tasks[true].Distinct()]));
        }
    }
}
