using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>A live grant that gives a record's holder VPN access.</summary>
/// <param name="Own">Null for a grant that gives more than that.</param>
public sealed record LiveVpnGrant(Grant Grant, string? Portal, VpnGrant? Own);

/// <summary>The grants that keep a VPN record active, counting changes that are not yet committed.</summary>
/// <param name="Given">Every grant that was given for the record alone, also those that have ended or still wait.</param>
public sealed record VpnRecordGrants(IReadOnlyList<VpnGrant> Given, IReadOnlyList<LiveVpnGrant> Live)
{
    private static readonly CompiledQuery<string, VpnGrant> GivenFor = new((db, id) => db.VpnGrants.Where(own => own.RecordId == id));

    public static async Task<VpnRecordGrants> OfAsync(VpnRecord record, UarDb db, DateTimeOffset now, CancellationToken ct)
    {
        await GivenFor.ListAsync(db, record.Id, ct);
        var given = db.Tracked<VpnGrant>().FindAll(own => own.RecordId == record.Id);
        var (requestIds, accountId) = (given.ConvertAll(own => own.RequestId), record.AccountId);

        // An imported request may have a grant and a record, but no account to join them.
        requestIds.AddRange(record.RequestId is null ? [] : [record.RequestId]);
        await db.Grants.Where(grant => requestIds.Contains(grant.RequestId) || (accountId != null && grant.AccountId == accountId))
            .Where(grant => grant.State != GrantState.Ended).LoadAsync(ct);

        var live = new List<LiveVpnGrant>();
        foreach (var grant in db.Tracked<Grant>().FindAll(grant => grant.IsLiveAt(now)))
        {
            if (given.Find(own => own.RequestId == grant.RequestId) is { } own)
            {
                live.Add(new LiveVpnGrant(grant, own.Portal, own));
            }
            else if (grant.AccountId is null ? grant.RequestId == record.RequestId : grant.AccountId == accountId)
            {
                // A grant of only some of a resource's groups does not include its portal.
                var portal = grant.OnlyGroups is null ? (await db.Resources.FindAsync([grant.ResourceKey], ct))?.VpnPortal : null;
                if (portal is not null || grant.RequestId == record.RequestId)
                {
                    live.Add(new LiveVpnGrant(grant, portal, Own: null));
                }
            }
        }

        return new VpnRecordGrants(given, live);
    }

    public IReadOnlyList<Grant> Grants() => [.. Live.Select(each => each.Grant)];

    /// <summary>True when live grants give the portal until then. Without a time, any such grant will do.</summary>
    public bool Covers(string portal, DateTimeOffset? until) => Live.Any(each => each.Portal == portal && !(each.Grant.Until < until));
}
