using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

/// <summary>Starts and ends grants on time, whatever their workflows say.</summary>
internal sealed class DueGrants(UarDb db, UnitOfWork work, GrantLedger ledger, TimeProvider clock) : IDueWork
{
    private const int Batch = 100;

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var due = await db.Grants
    .Where(grant => (grant.State == GrantState.Live && grant.Until <= now) || (grant.State == GrantState.Scheduled && grant.From <= now))
    .OrderBy(grant => grant.Until).Select(grant => grant.Id).Take(Batch).ToListAsync(ct);
        foreach (var id in due)
        {
            await work.RunAsync(
                async () =>
                {
                    var grant = (await db.Grants.FindAsync([id], ct))!;
                    if (grant.State != GrantState.Ended && grant.Until <= now)
                    {
                        await ledger.EndAsync(grant, GrantLedger.TimeIsUp, ct);
                    }
                    else if (grant.State == GrantState.Scheduled && grant.From <= now)
                    {
                        await ledger.StartScheduledAsync(grant, ct);
                    }
                },
                ct);
        }

        return due.Count == Batch;
    }

    /// <summary>The earliest end of a live grant. The sweep wakes up for it, so that access is gone within a second.</summary>
    public Task<DateTimeOffset?> NextDueAsync(CancellationToken ct) =>
        db.Grants.Where(grant => grant.State == GrantState.Live && grant.Until != null).MinAsync(grant => grant.Until, ct);
}
