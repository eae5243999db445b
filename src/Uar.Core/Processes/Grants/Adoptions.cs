using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Processes.Grants;

/// <summary>Gives a direct grant to someone who may be in its groups already, inside the caller's unit of work.</summary>
[Scoped]
public sealed class Adoptions(UarDb db, DirectGrants grants)
{
    private static readonly RowsByKey<Drift> DriftOfAccount = new(db => db.Drifts, drift => drift.DirectoryId!);

    public Task PreloadAsync(IEnumerable<string> directoryIds, CancellationToken ct) => DriftOfAccount.PreloadAsync(db, directoryIds, ct);

    public async Task<DirectResult> AdoptAsync(DirectoryAccount entry, DirectOrder order, Principal admin, CancellationToken ct)
    {
        var given = await grants.GiveAsync(entry, order, admin, ct);

        // This settles the person's drift in all that the grant gives, also while it waits for a second admin.
        var covered = (given.Grant ?? await grants.CheckAsync(order, ct)).Parts().ToList();
        (await DriftOfAccount.OfAsync(db, entry.Id, ct)).FindAll(drift => covered.Contains(drift.Group))
            .ForEach(drift => drift.State = DriftState.Adopted);
        return given;
    }
}
