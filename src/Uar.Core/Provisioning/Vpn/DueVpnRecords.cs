using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Disables a record at its own end, which may come before that of its grant.</summary>
internal sealed class DueVpnRecords(UarDb db, UnitOfWork work, VpnRecords records, TimeProvider clock) : IDueWork
{
    private const int Batch = 100;

    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();

        // The end of a grant takes its holder's record along.
        var ending = db.Grants.Where(grant => grant.State == GrantState.Live && grant.Until <= now);
        var due = await Due(now).Where(record => !ending.Any(grant => grant.PersonId == record.PersonId))
            .Select(record => record.PersonId!).Take(Batch).ToListAsync(ct);
        foreach (var id in due)
        {
            await work.RunAsync(() => records.FollowAsync(id, cause: null, ct), ct);
        }

        return due.Count == Batch;
    }

    private IQueryable<VpnRecord> Due(DateTimeOffset by) =>
        db.VpnRecords.Where(record => record.State == VpnState.Active && !record.IsKeptOff && record.ExpiresAt <= by)
            .OrderBy(record => record.ExpiresAt);
}
