using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Targets;

/// <summary>Finds entitlements by name, inside the caller's unit of work. It calls no target.</summary>
[Scoped]
public sealed class Entitlements(UarDb db)
{
    private static readonly CompiledQuery<string, string, EntitlementName> Named = new((db, target, key) =>
        db.EntitlementNames.Include(each => each.Entitlement).Where(each => each.Target == target && each.Key == key));

    public async Task<Entitlement?> FindAsync(string target, string name, CancellationToken ct) =>
        (await NameAsync(target, name, ct))?.Entitlement;

    /// <summary>Finds an entitlement by name, or adds it. Its connector binds it to the target's id before first giving it.</summary>
    public async Task<Entitlement> OfAsync(string target, string name, CancellationToken ct)
    {
        if (await FindAsync(target, name, ct) is { } known)
        {
            return known;
        }

        var added = db.Entitlements.Add(new Entitlement { Target = target, Name = name }).Entity;
        db.EntitlementNames.Add(new EntitlementName { Target = target, Key = EntitlementName.KeyOf(target, name), Entitlement = added });
        return added;
    }

    /// <summary>From now on the name means this entitlement.</summary>
    public async Task NameAsAsync(Entitlement entitlement, string name, CancellationToken ct)
    {
        var key = EntitlementName.KeyOf(entitlement.Target, name);
        var entry = await NameAsync(entitlement.Target, name, ct)
            ?? db.EntitlementNames.Add(new EntitlementName { Target = entitlement.Target, Key = key, Entitlement = entitlement }).Entity;
        (entry.Entitlement, entry.EntitlementId) = (entitlement, entitlement.Id);
    }

    private async Task<EntitlementName?> NameAsync(string target, string name, CancellationToken ct)
    {
        var key = EntitlementName.KeyOf(target, name);
        return db.Tracked<EntitlementName>().Find(each => each.Target == target && each.Key == key)
            ?? (await Named.ListAsync(db, target, key, ct)).SingleOrDefault();
    }
}
