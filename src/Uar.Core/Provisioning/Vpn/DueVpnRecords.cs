using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Disables a record at its own end, which may come before that of its grant.</summary>
internal sealed class DueVpnRecords(UarDb db, UnitOfWork work, VpnRecords records, TimeProvider clock) : IDueWork
{
    private const int Batch = 100;

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var due = await db.VpnRecords.Where(record => record.State == VpnState.Active && !record.IsKeptOff && record.ExpiresAt <= now)
            .OrderBy(record => record.ExpiresAt).Select(record => record.PersonId!).Take(Batch).ToListAsync(ct);
        foreach (var id in due)
        {
            await work.RunAsync(() => records.FollowAsync(id, cause: null, ct), ct);
        }

        return due.Count == Batch;
    }
}
