using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Processes.Grants;

/// <summary>Gives a direct grant to someone who may be in its groups already, inside the caller's unit of work.</summary>
[Scoped]
public sealed class Adoptions(UarDb db, DirectGrants grants, TermExpressions expressions, SiteSettings site, TimeProvider clock)
{
    private static readonly RowsByKey<Drift> DriftOfAccount = new(db => db.Drifts, drift => drift.DirectoryId);

    public Task PreloadAsync(IEnumerable<string> directoryIds, CancellationToken ct) => DriftOfAccount.PreloadAsync(db, directoryIds, ct);

    public async Task<DirectResult> AdoptAsync(DirectoryAccount entry, DirectOrder order, Principal admin, CancellationToken ct)
    {
        var given = await grants.GiveAsync(entry, order, admin, ct);

        // This settles the person's drift in every group that the grant gives, also while it waits for a second admin.
        var groups = given.Grant?.Groups ?? Grant.Narrow(
            expressions.GroupsOf(
                (await db.Resources.FindAsync([order.ResourceKey], ct))!, (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(clock.GetUtcNow())),
            order.OnlyGroups?.Select(DistinguishedName.Normalize).ToList());
        var covered = groups.ConvertAll(DistinguishedName.Normalize);
        (await DriftOfAccount.OfAsync(db, entry.Id, ct)).FindAll(drift => covered.Contains(drift.Group))
            .ForEach(drift => drift.State = DriftState.Adopted);
        return given;
    }
}
