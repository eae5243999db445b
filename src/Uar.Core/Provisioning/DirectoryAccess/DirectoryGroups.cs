using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>Binds the directory's groups by their ids, and follows them when they are renamed or moved.</summary>
[Scoped]
public sealed class DirectoryGroups(UarDb db, UnitOfWork work, IDirectory directory, Entitlements entitlements, AuditLog audit)
{
    public static StepFailedException Missing(Entitlement entitlement) => new(entitlement.ExternalId is null
        ? $"The directory has no group {entitlement.Name}. Make it, or say on the Targets page what has become of it."
        : $"The group {entitlement.Name} has been deleted. To use a new one of that name, save its resource again.");

    /// <summary>The entitlement's group as it is now; null when there is none. A first binding is stored before this returns.</summary>
    public async Task<DirectoryGroup?> FollowAsync(Entitlement entitlement, CancellationToken ct)
    {
        var group = await directory.FindGroupAsync(entitlement.ExternalId ?? entitlement.Name, ct);
        if (group is not null && (entitlement.ExternalId is null || !IsSame(group.Dn, entitlement.Name)))
        {
            var stored = await work.RunAsync(
                async () => await TieAsync((await db.Entitlements.FindAsync([entitlement.Id], ct))!, group, ct), ct);
            (entitlement.ExternalId, entitlement.Name) = (stored.ExternalId, stored.Name);
        }

        return group;
    }

    /// <summary>Binds a DN that is being saved to the group that has it now, inside the caller's unit of work.</summary>
    /// <returns>That group. If no group has the DN, the renamed group to which it was bound earlier, or null.</returns>
    public async Task<DirectoryGroup?> BindAsync(string dn, CancellationToken ct)
    {
        var earlier = await entitlements.FindAsync(TargetKeys.Directory, dn, ct);
        var (bound, found) = (earlier is null ? null : await FollowAsync(earlier, ct), await directory.FindGroupAsync(dn, ct));
        if (found is null || found.Id == bound?.Id)
        {
            return bound;
        }

        if (bound is not null && IsSame(earlier!.Name, dn))
        {
            throw RefusalException.Invalid(
                ResourceGroups.Field,
                $"Other resources use the name {dn} for the group that is now {bound.Dn}. Take it out of those first.");
        }

        // A group that was deleted and recreated takes over the old entitlement.
        var entitlement = await db.Entitlements.FirstOrDefaultAsync(
            each => each.Target == TargetKeys.Directory && each.ExternalId == found.Id, ct);
        entitlement = bound is null && earlier is not null ? earlier
            : entitlement ?? db.Entitlements.Add(new Entitlement { Target = TargetKeys.Directory, Name = dn }).Entity;
        await entitlements.NameAsAsync(entitlement, dn, ct);
        await TieAsync(entitlement, found, ct);
        return found;
    }

    /// <summary>
    /// Binds the entitlement to the group, inside the caller's unit of work. After a rename, it updates the resources that name the group,
    /// and queues the update of their grants.
    /// </summary>
    public async Task<Entitlement> TieAsync(Entitlement entitlement, DirectoryGroup group, CancellationToken ct)
    {
        var before = entitlement.Name;
        entitlement.ExternalId = group.Id;
        if (IsSame(before, group.Dn))
        {
            return entitlement;
        }

        // Keep the old name if resources still use the new one for another group. The binding by id works either way.
        var resources = await db.Resources.ToListAsync(ct);
        if (await entitlements.FindAsync(TargetKeys.Directory, group.Dn, ct) is { ExternalId: { } other } && other != group.Id
            && resources.Exists(resource => resource.Groups.Exists(name => IsSame(name, group.Dn))))
        {
            return entitlement;
        }

        entitlement.Name = group.Dn;
        await entitlements.NameAsAsync(entitlement, group.Dn, ct);
        audit.Record("group.renamed", new Target(Kinds.Group, group.Id), new { group = group.Dn }, new { group = before });
        foreach (var resource in resources.Where(resource => resource.Groups.Exists(name => IsSame(name, before))))
        {
            work.Enqueue(RegroupGrants.From(resource));
            resource.Groups = [.. resource.Groups.Select(name => IsSame(name, before) ? group.Dn : name)
                .DistinctBy(DistinguishedName.Normalize)];
        }

        return entitlement;
    }

    internal static bool IsSame(string one, string other) => DistinguishedName.Normalize(one) == DistinguishedName.Normalize(other);
}
