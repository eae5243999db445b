using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <param name="Id">The id of its entitlement.</param>
/// <param name="IsGone">True when it is known to be deleted. Otherwise it may live on under another name, with its members.</param>
/// <param name="People">How many should be in it, or wait to be taken out.</param>
/// <param name="Resources">The resources that still give it.</param>
public sealed record MissingGroup(string Id, string Name, string Dn, bool IsGone, int People, IReadOnlyList<Resource> Resources);

/// <summary>Lists groups that are in use but missing from the directory, and lets an admin say what became of them.</summary>
[Scoped]
public sealed class MissingGroups(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    IDirectory directory,
    DirectoryGroups groups,
    ResourceGroups rules,
    Intents intents,
    AuditLog audit)
{
    public const string Field = "group";

    /// <returns>Null when the directory does not answer in time.</returns>
    public async Task<List<MissingGroup>?> ListAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Target), ct);

        // Only groups that are unbound or have unconfirmed assignments can be missing, so ask the directory about no others. Reconciliation
        // blocks the assignments of a deleted group.
        var doubtful = db.Assignments.Unconfirmed().Select(each => each.EntitlementId)
            .Concat(db.Entitlements.Where(each => each.ExternalId == null && each.Name != Entitlement.Account).Select(each => each.Id));
        var people = await db.Assignments.Where(each => doubtful.Contains(each.EntitlementId))
            .Where(each => each.Target == TargetKeys.Directory && (each.WasHeld || each.State == AssignmentState.Blocked))
            .GroupBy(each => each.EntitlementId).Select(each => new { each.Key, Count = each.Count() })
            .ToDictionaryAsync(each => each.Key, each => each.Count, ct);
        var all = await db.Entitlements.AsNoTracking().Where(each => each.Target == TargetKeys.Directory).OrderBy(each => each.Name)
            .ToListAsync(ct);
        var missing = await MissingAmongAsync(all.FindAll(each => each.IsGroup && people.ContainsKey(each.Id)), ct);
        var resources = missing is [_, ..] ? await db.Resources.AsNoTracking().OrderBy(each => each.Name).ToListAsync(ct) : [];
        return missing?.ConvertAll(each => new MissingGroup(
            each.Id, each.ShortName, each.Name, each.ExternalId is not null, people[each.Id],
            resources.FindAll(resource => resource.Groups.Exists(name => DirectoryGroups.IsSame(name, each.Name)))));
    }

    /// <summary>
    /// Binds a missing group's entitlement to an existing group. Holders are added to it, and former holders are removed.
    /// </summary>
    /// <param name="typed">The group's DN, or its name where no other group has that.</param>
    public Task<DirectoryGroup> TieAsync(string? id, string? typed, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var entitlement = await RequireMissingAsync(id, ct);
            var (group, before) = (await FindAsync(typed, ct), new { group = entitlement.Name, id = entitlement.ExternalId });
            audit.Record("group.tied", new Target(Kinds.Target, TargetKeys.Directory), new { group = group.Dn, id = group.Id }, before);
            await groups.TieAsync(entitlement, group, ct);
            await intents.LookAgainAsync(entitlement, ct);
            return group;
        },
        ct);

    /// <summary>Declares a missing group deleted, so that its removals can be confirmed. Assignments that want it stay blocked.</summary>
    public Task DeclareGoneAsync(string? id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var entitlement = await RequireMissingAsync(id, ct);

            // Bind it to an id that no group has, so that it behaves like any other deleted group.
            entitlement.ExternalId = entitlement.ExternalId is null
                ? $"gone-{entitlement.Id}"
                : throw RefusalException.Conflict("This group is known to be gone already.");
            audit.Record("group.declared_gone", new Target(Kinds.Target, TargetKeys.Directory), new { group = entitlement.Name });
            await intents.LookAgainAsync(entitlement, ct);
        },
        ct);

    private async Task<List<Entitlement>?> MissingAmongAsync(List<Entitlement> used, CancellationToken ct)
    {
        var missing = new List<Entitlement>();
        try
        {
            foreach (var entitlement in used)
            {
                var search = directory.FindGroupAsync(entitlement.ExternalId ?? entitlement.Name, ct);
                if (await search.WaitAsync(QuickCalls.Patience, ct) is null)
                {
                    missing.Add(entitlement);
                }
            }

            return missing;
        }
        catch (Exception error) when (error is OutageException or TimeoutException)
        {
            return null;
        }
    }

    private async Task<Entitlement> RequireMissingAsync(string? id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Target), ct);
        var entitlement = await db.Entitlements.FindAsync([UserText.Optional(id, "id", 200) ?? ""], ct) is { IsGroup: true } stored
            ? stored
            : throw RefusalException.NotFound("group");
        return await directory.FindGroupAsync(entitlement.ExternalId ?? entitlement.Name, ct) is { } group
            ? throw RefusalException.Conflict($"The directory has this group, as {group.Dn}.")
            : entitlement;
    }

    /// <summary>Finds the group that the admin typed. It refuses one that no resource may give, such as the admins' group.</summary>
    private async Task<DirectoryGroup> FindAsync(string? typed, CancellationToken ct)
    {
        var name = UserText.Required(typed, Field, 500, "Give the name or the DN that the group has now.");
        var found = name.Contains('=')
            ? [.. new[] { await directory.FindGroupAsync(name, ct) }.OfType<DirectoryGroup>()]
            : await directory.FindGroupsByNameAsync(name, ct);
        if (found is not [var group])
        {
            throw RefusalException.Invalid(
                Field, found.Count == 0 ? $"The directory has no group {name}." : $"Several groups are named {name}. Give the whole DN.");
        }

        try
        {
            await rules.CheckAsync([group.Dn], mayMake: false, ct);
            return group;
        }
        catch (RefusalException refusal) when (refusal.Errors.TryGetValue(ResourceGroups.Field, out var why))
        {
            throw RefusalException.Invalid(Field, why);
        }
    }
}
