using Microsoft.EntityFrameworkCore;
using Uar.Core.Accounts;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Errors;
using Uar.Core.Grants;
using Uar.Core.Requests;
using Uar.Core.Storage;

namespace Uar.Core.Vpn;

[Scoped]
public sealed class VpnRecords(UarDb db, AuditLog audit, TimeProvider clock)
{
    /// <summary>Gives the account a record, or points its own at this request. Someone else's record is never taken over.</summary>
    public async Task ProvideAsync(Request request, Account account, string portal, CancellationToken ct)
    {
        var username = request.VpnUsername ?? account.Username;
        var record = await db.VpnRecords.SingleOrDefaultAsync(each => each.Username == username, ct);
        if (record is not null && record.AccountId != account.Id)
        {
            throw new StepFailedException($"The VPN name '{username}' belongs to someone else. Give the request another, then retry.");
        }

        record ??= db.VpnRecords.Add(new VpnRecord
        {
            Username = username,
            Name = request.Name,
            Email = request.Email,
            Portal = portal,
            AccountId = account.Id,
            CreatedAt = clock.GetUtcNow(),
        }).Entity;
        (record.RequestId, record.Portal) = (request.Id, portal);
        audit.Record("vpn_record.provided", new Target(Kinds.Account, account.Id), new { username, portal, requestId = request.Id });
    }

    /// <summary>A record is active while a grant that gives VPN access is live. One that an admin revoked stays so.</summary>
    public async Task FollowAsync(Account account, IReadOnlyList<Grant> live, CancellationToken ct)
    {
        await db.VpnRecords.Where(record => record.AccountId == account.Id).LoadAsync(ct);
        foreach (var record in db.VpnRecords.Local.Where(record => record.AccountId == account.Id && record.State != VpnState.Revoked).ToList())
        {
            var withVpn = await db.Resources.Where(resource => resource.VpnPortal != null).Select(resource => resource.Key).ToListAsync(ct);
            var giving = live.Where(grant => grant.RequestId == record.RequestId || withVpn.Contains(grant.ResourceKey)).ToList();
            var before = new { record.State, record.ExpiresAt };
            if (giving.Count > 0)
            {
                (record.State, record.ExpiresAt) = (VpnState.Active, giving.LatestEnd());
            }
            else if (record.State == VpnState.Active)
            {
                record.State = VpnState.Disabled;
            }

            var after = new { record.State, record.ExpiresAt };
            if (!after.Equals(before))
            {
                audit.Record("vpn_record.changed", account.Target, after, before);
            }
        }
    }
}
