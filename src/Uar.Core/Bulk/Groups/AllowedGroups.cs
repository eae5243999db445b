using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Bulk.Groups;

/// <summary>The allow-list: the groups that a resource gives today. No other can be seen or changed here.</summary>
[Scoped]
public sealed class AllowedGroups(ManagedGroups managed, ResourceGroups rules)
{
    public async Task<List<ManagedGroup>> ListAsync(CancellationToken ct) =>
        [.. (await managed.ListAsync(ct)).Where(group => group.Resources.Count > 0)];

    /// <param name="name">Its own name, or its whole DN.</param>
    public async Task<ManagedGroup> FindAsync(string? name, CancellationToken ct)
    {
        var dn = DistinguishedName.Normalize(name ?? "");
        return (await ListAsync(ct)).FindAll(group => group.Dn == dn || group.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) switch
        {
            [var only] => only,
            [] => throw new RefusalException(RefusalKind.NotFound, "No resource gives this group, so it cannot be managed here."),
            _ => throw RefusalException.Conflict($"Several groups are named {name}. Give the whole DN."),
        };
    }

    /// <summary>
    /// Like <see cref="FindAsync"/>, but refuses a group that gives a role or directory rights, as settings and nesting can change.
    /// </summary>
    public async Task<ManagedGroup> FindHarmlessAsync(string? name, CancellationToken ct)
    {
        var group = await FindAsync(name, ct);
        try
        {
            await rules.CheckAsync([group.Dn], mayMake: true, ct);
            return group;
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            throw RefusalException.Conflict(refusal.Message);
        }
    }
}
