using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>A live grant that gives a record's holder VPN access.</summary>
/// <param name="Own">The link to the record if the grant is for VPN access alone, and otherwise null.</param>
public sealed record LiveVpnGrant(Grant Grant, string? Portal, VpnGrant? Own);

/// <summary>The grants that keep a VPN record active, counting changes that are not yet committed.</summary>
/// <param name="Given">Every grant that was given for the record alone, also those that have ended or still wait.</param>
public sealed record VpnRecordGrants(IReadOnlyList<VpnGrant> Given, IReadOnlyList<LiveVpnGrant> Live)
{
    internal static readonly RowsByKey<VpnGrant> GivenFor = new(db => db.VpnGrants, own => own.RecordId, UarDb.StateOf<VpnRecord>);

    public static async Task<VpnRecordGrants> OfAsync(VpnRecord record, UarDb db, GrantLedger ledger, CancellationToken ct)
    {
        var given = await GivenFor.OfAsync(db, record.Id, ct);
        return await AmongAsync(record, given, record.PersonId is null ? [] : await ledger.UnendedAsync(record.PersonId, ct), db, ct);
    }

    /// <summary>Builds it from rows that are already loaded, for a caller that handles many records.</summary>
    public static async Task<VpnRecordGrants> AmongAsync(
        VpnRecord record, List<VpnGrant> vpnGrants, IReadOnlyList<Grant> grants, UarDb db, CancellationToken ct)
    {
        var (given, live) = (vpnGrants.FindAll(own => own.RecordId == record.Id), new List<LiveVpnGrant>());
        foreach (var grant in grants.Where(grant => grant.State == GrantState.Live && grant.PersonId == record.PersonId))
        {
            // A grant of only some of a resource's groups does not include its portal.
            var own = given.Find(each => each.RequestId == grant.RequestId);
            var portal = own?.Portal
                ?? (grant.OnlyGroups is null ? (await db.Resources.FindAsync([grant.ResourceKey], ct))?.VpnPortal : null);
            if (portal is not null || grant.RequestId == record.RequestId)
            {
                live.Add(new LiveVpnGrant(grant, portal, own));
            }
        }

        return new VpnRecordGrants(given, live);
    }

    public IReadOnlyList<Grant> Grants() => [.. Live.Select(each => each.Grant)];

    /// <summary>True when live grants give the portal until then. Without a time, any such grant will do.</summary>
    public bool Covers(string portal, DateTimeOffset? until) => Live.Any(each => each.Portal == portal && !(each.Grant.Until < until));
}
