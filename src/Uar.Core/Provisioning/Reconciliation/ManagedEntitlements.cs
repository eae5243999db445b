using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Reconciliation;

/// <param name="Key">A group's normalized DN. In another target, the entitlement's id.</param>
/// <param name="Resources">The keys of the resources that give it today.</param>
/// <param name="RemovesExtraMembers">True only when every resource that uses it says so.</param>
/// <param name="WrittenDn">Null outside the directory.</param>
public sealed record ManagedEntitlement(
    string Target, string Key, string Name, IReadOnlyList<string> Resources, bool RemovesExtraMembers, string? WrittenDn);

/// <summary>Lists every entitlement that a resource gives, in any target.</summary>
[Scoped]
public sealed class ManagedEntitlements(UarDb db, AllResources resources, ManagedGroups groups, Entitlements entitlements)
{
    /// <summary>The entitlement's row. Call it inside a unit of work, as a group's row is added at its first use.</summary>
    public async Task<Entitlement> EntitlementOfAsync(ManagedEntitlement managed, CancellationToken ct) => managed.WrittenDn is { } dn
        ? await entitlements.OfAsync(managed.Target, dn, ct)
        : await db.Entitlements.AsNoTracking().SingleAsync(each => each.Id == managed.Key, ct);

    public async Task<IReadOnlyList<ManagedEntitlement>> ListAsync(CancellationToken ct) =>
    [
        .. from managed in await groups.ListAsync(ct)
           select new ManagedEntitlement(
               TargetKeys.Directory, managed.Dn, managed.Name, managed.Resources, managed.RemovesExtraMembers, managed.WrittenDn),
        .. from resource in await resources.ListAsync(ct)
           from entitlement in resource.Entitlements
           group resource by entitlement into givers
           select new ManagedEntitlement(
               givers.Key.Target, givers.Key.Id, givers.Key.ToString(), [.. givers.Select(each => each.Key)],
               givers.All(each => each.RemovesExtraMembers), WrittenDn: null),
    ];
}
