using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Provisioning.Accounts;

/// <summary>Brings a holder's VPN record in line with their grants at once, and queues the same for the directory.</summary>
internal sealed class ProvisionGrants(UnitOfWork work, VpnRecords vpn) : ISubscriber<GrantChanged>, ISubscriber<GrantRegrouped>
{
    public async Task HandleAsync(GrantChanged happened, CancellationToken ct)
    {
        var grant = happened.Grant;
        await vpn.FollowAsync(grant, ct);

        // The job may join a group just after the grant's end was carried out, and then fail. Its next try has to know.
        Sync(grant, grant.State == GrantState.Live ? [.. grant.Groups] : []);
    }

    public Task HandleAsync(GrantRegrouped happened, CancellationToken ct)
    {
        Sync(happened.Grant, happened.FormerGroups);
        return Task.CompletedTask;
    }

    private void Sync(Grant grant, IReadOnlyList<string> formerGroups)
    {
        if (grant.AccountId is { } accountId)
        {
            work.Enqueue(new SyncAccount(accountId, grant.RequestId) { FormerGroups = formerGroups });
        }
    }
}
