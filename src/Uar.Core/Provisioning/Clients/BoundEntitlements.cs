using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <summary>Binds the entitlements of named targets by their ids, and follows them when they are renamed.</summary>
[Scoped]
public sealed class BoundEntitlements(UarDb db, UnitOfWork work, Entitlements entitlements, Intents intents, AuditLog audit)
{
    public static StepFailedException Deleted(Entitlement entitlement) =>
        new($"{entitlement.Label} has been deleted. To use a new one of that name, save its resource again.");

    /// <summary>The entitlement as it is now; null when it has been deleted. A new name is stored before this returns.</summary>
    public async Task<FoundEntitlement?> FollowAsync(ITargetClient client, Entitlement entitlement, CancellationToken ct)
    {
        var found = await client.FollowAsync(new FoundEntitlement(entitlement.ExternalId!, entitlement.Name), ct);
        if (found is null)
        {
            // A wrong URL for the target also finds nothing, so check the target before treating it as deleted.
            await client.CheckAsync(ct);
        }
        else if ((found.Id, found.Name) != (entitlement.ExternalId, entitlement.Name))
        {
            await work.RunAsync(async () => await TieAsync((await db.Entitlements.FindAsync([entitlement.Id], ct))!, found, ct), ct);
            (entitlement.ExternalId, entitlement.Name) = (found.Id, found.Name);
        }

        return found;
    }

    /// <summary>
    /// Finds or adds the row for a target's entitlement, inside the caller's unit of work. One that was deleted and recreated under the
    /// same name takes over the old row.
    /// </summary>
    public async Task<Entitlement> BindAsync(NamedTarget target, FoundEntitlement found, CancellationToken ct)
    {
        // In named targets the look-up key is the external id, so each entitlement has only one row.
        var entitlement = await entitlements.FindAsync(target.Key, found.Id, ct)
            ?? await TakeOverDeletedAsync(target, found.Name, ct)
            ?? db.Entitlements.Add(new Entitlement { Target = target.Key, Name = found.Name }).Entity;
        await TieAsync(entitlement, found, ct);
        return entitlement;
    }

    private async Task<Entitlement?> TakeOverDeletedAsync(NamedTarget target, string name, CancellationToken ct)
    {
        foreach (var earlier in await db.Entitlements.Where(each => each.Target == target.Key && each.Name == name).ToListAsync(ct))
        {
            if (await FollowAsync(target.Client, earlier, ct) is null)
            {
                await intents.LookAgainAsync(earlier, ct);
                return earlier;
            }
        }

        return null;
    }

    private async Task TieAsync(Entitlement entitlement, FoundEntitlement found, CancellationToken ct)
    {
        var before = entitlement.Name;
        (entitlement.ExternalId, entitlement.Name) = (found.Id, found.Name);
        await entitlements.NameAsAsync(entitlement, found.Id, ct);
        if (before == found.Name)
        {
            return;
        }

        audit.Record("entitlement.renamed", new Target(Kinds.Target, entitlement.Target), new { found.Name }, new { name = before });
        foreach (var resource in (await db.Resources.ToListAsync(ct)).Where(each => each.Entitlements.Exists(own => own.Id == entitlement.Id)))
        {
            resource.Entitlements = resource.Entitlements.ConvertAll(own => own.Id == entitlement.Id ? entitlement.Ref : own);
            work.Enqueue(RegroupGrants.From(resource));
        }
    }
}
