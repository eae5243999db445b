using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>
/// The connector for VPN records. They are in Uar's own database, so <see cref="VpnRecords"/> changes and confirms them in the grant's
/// transaction. This serves every other check, and updates a record from its grants where they disagree.
/// </summary>
internal sealed class VpnConnector(UarDb db, UnitOfWork work, VpnRecords records) : IConnector
{
    public string Key => TargetKeys.Vpn;

    public string Kind => "vpn-records";

    public string Title => "The VPN list";

    /// <summary>
    /// Always empty: a portal is assigned through a VPN record, which a workflow or an admin creates, not by a grant alone.
    /// </summary>
    public IEnumerable<string> EntitlementsOf(Grant grant) => [];

    public Task CheckAsync(CancellationToken ct) => db.VpnRecords.AnyAsync(ct);

    public async Task<Seen> LookAsync(Assignment assignment, CancellationToken ct) => new(await db.VpnRecords.AnyAsync(
        record => record.PersonId == assignment.PersonId && record.State == VpnState.Active
            && record.Portal == assignment.Entitlement.Name, ct));

    public Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct) =>
        work.RunAsync(() => records.FollowAsync(assignment.PersonId, cause: null, ct), ct);
}
