using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Turns each change of a grant into assignments, the wanted state of the targets, in the same transaction.</summary>
internal sealed class AssignGrants(
    UarDb db,
    Connectors connectors,
    Entitlements entitlements,
    Intents intents,
    AccountIntents accounts,
    VpnRecords vpn,
    GrantConfirmations confirmations)
    : ISubscriber<GrantStarted>, ISubscriber<GrantScheduled>, ISubscriber<GrantMoved>, ISubscriber<GrantEnded>,
        ISubscriber<GrantRegrouped>, ISubscriber<GrantTransferred>
{
    public Task HandleAsync(GrantStarted happened, CancellationToken ct) => FollowAsync(happened.Grant, _ => true, ct);

    public Task HandleAsync(GrantScheduled happened, CancellationToken ct) => FollowAsync(happened.Grant, _ => false, ct);

    public Task HandleAsync(GrantMoved happened, CancellationToken ct) => FollowAsync(happened.Grant, _ => false, ct);

    public Task HandleAsync(GrantEnded happened, CancellationToken ct) => FollowAsync(happened.Grant, _ => true, ct);

    public async Task HandleAsync(GrantRegrouped happened, CancellationToken ct)
    {
        await intents.LoadAsync(happened.Grant.PersonId, happened.Grant.RequestId, ct);
        // Update only targets with separate entitlements, which have external ids. An endpoint gives the resource as a whole, so regrouping
        // does not affect it.
        var named = intents.Of(happened.Grant.PersonId).Where(each => each.Entitlement.ExternalId is not null).Select(each => each.Target)
            .Concat(happened.Grant.Entitlements.Select(each => each.Target)).Append(TargetKeys.Directory).ToHashSet();
        await AssignAsync(happened.Grant, named.Contains, ct);
        await confirmations.NoteAsync(happened.Grant, ct);
    }

    public async Task HandleAsync(GrantTransferred happened, CancellationToken ct)
    {
        var (grant, former) = happened;
        var left = await intents.LoadAsync(former.Id, grant.RequestId, ct);
        await intents.LoadAsync(grant.PersonId, grant.RequestId, ct);
        left.FindAll(each => !each.Entitlement.IsAccount).ForEach(each => intents.Release(each, grant.RequestId));
        await accounts.FollowAsync(former, grant, ct);
        grant.ConfirmedAt = null;
        await FollowAsync(grant, _ => true, ct);
    }

    /// <param name="targets">Selects the targets in which the grant's entitlements may have changed.</param>
    private async Task FollowAsync(Grant grant, Func<string, bool> targets, CancellationToken ct)
    {
        await intents.LoadAsync(grant.PersonId, grant.RequestId, ct);
        await AssignAsync(grant, targets, ct);
        await accounts.FollowAsync(grant.Holder!, grant, ct);
        await vpn.FollowAsync(grant, ct);
        await confirmations.NoteAsync(grant, ct);
    }

    private async Task AssignAsync(Grant grant, Func<string, bool> targets, CancellationToken ct)
    {
        grant.Holder ??= await db.People.FindAsync([grant.PersonId], ct);
        var needed = new List<Entitlement>();
        foreach (var connector in connectors.All.Where(each => grant.State == GrantState.Live && targets(each.Key)))
        {
            foreach (var name in connector.EntitlementsOf(grant))
            {
                needed.Add(await entitlements.OfAsync(connector.Key, name, ct));
                needed[^1].IsMadeWhenMissing |= grant.TermGroups.Contains(name);
                intents.Need(grant.PersonId, needed[^1], grant.RequestId);
            }
        }

        foreach (var own in grant.Entitlements.Where(each => grant.State == GrantState.Live && targets(each.Target)))
        {
            needed.Add((await db.Entitlements.FindAsync([own.Id], ct))!);
            intents.Need(grant.PersonId, needed[^1], grant.RequestId);
        }

        // The account and the VPN portals follow all of a person's grants together, not one by one.
        intents.Of(grant.PersonId)
            .FindAll(each => targets(each.Target) && each.Target != TargetKeys.Vpn && !each.Entitlement.IsAccount
                && !needed.Contains(each.Entitlement))
            .ForEach(each => intents.Release(each, grant.RequestId));
    }
}
