using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Renewals;

namespace Uar.Core.Processes.Terms;

internal sealed class DueUpkeep(UarDb db, UnitOfWork work, TimeProvider clock) : IDueWork
{
    private static readonly TimeSpan BetweenSponsorChecks = TimeSpan.FromHours(1);

    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        if (await Due(now).AnyAsync(ct) || !await db.TermUpkeep.AnyAsync(ct))
        {
            await work.RunAsync(() => QueueAsync(now, ct), ct);
        }

        return false;
    }

    private async Task QueueAsync(DateTimeOffset now, CancellationToken ct)
    {
        var upkeep = await TermUpkeep.OpenAsync(db, ct);
        if (upkeep.WarnAt <= now)
        {
            upkeep.WarnAt = null;
            work.Enqueue(new WarnOfLastTerm());
        }

        if (upkeep.AlignAt <= now)
        {
            upkeep.AlignAt = null;
            work.Enqueue(new AlignWithTerms());
        }

        if (upkeep.CheckSponsorsAt <= now)
        {
            upkeep.CheckSponsorsAt = now + BetweenSponsorChecks;
            if (await db.OpenRenewals(now).AnyAsync(ct))
            {
                work.Enqueue(new CheckSponsors());
            }
        }
    }

    private IQueryable<TermUpkeep> Due(DateTimeOffset by) =>
        db.TermUpkeep.Where(upkeep => upkeep.WarnAt <= by || upkeep.AlignAt <= by || upkeep.CheckSponsorsAt <= by);
}
