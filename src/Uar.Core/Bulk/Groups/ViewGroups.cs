using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Bulk.Groups;

/// <param name="Exists">False while the directory lacks it. A term's group is made with its first member.</param>
public sealed record GroupView(string Dn, string Name, bool Exists, IReadOnlyList<Resource> Resources);

/// <param name="Grants">The live and scheduled ones that give the group. A removal ends them all.</param>
public sealed record MemberView(DirectoryAccount Account, IReadOnlyList<Grant> Grants);

public sealed record GroupMembers(GroupView Group, Paged<MemberView> Members);

[Scoped]
public sealed class ViewGroups(UarDb db, Gate gate, IDirectory directory, AllowedGroups groups, GrantLedger ledger, EndingPlans plans)
{
    private const int LongestSearch = 200;

    private static readonly SortKeys<ManagedGroup> GroupKeys = new() { ["dn"] = group => group.Dn, ["name"] = group => group.Name };
    private static readonly SortKeys<DirectoryAccount> MemberKeys =
        new() { ["username"] = member => member.Username, ["name"] = member => member.Name };

    public async Task<Paged<GroupView>> ListAsync(string? search, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Group), ct);
        var part = UserText.Optional(search, "search", LongestSearch) ?? "";
        var page = Ascending(paging).Apply((await groups.ListAsync(ct)).FindAll(group => Mentions(group.Name, part)), GroupKeys);
        var views = new List<GroupView>();
        foreach (var group in page.Items)
        {
            views.Add(await DescribeAsync(group, ct));
        }

        return new Paged<GroupView>(views, page.Total);
    }

    /// <summary>The direct members, as the directory has them now.</summary>
    public async Task<GroupMembers> MembersAsync(string? name, string? search, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Group, name ?? ""), ct);
        var (group, part) = (await groups.FindAsync(name, ct), UserText.Optional(search, "search", LongestSearch) ?? "");
        var members = await directory.MembersOfAsync(group.Dn, nested: false, ct);
        var page = Ascending(paging)
            .Apply([.. members.Where(member => Mentions($"{member.Username}\n{member.Name}\n{member.Email}", part))], MemberKeys);
        var ids = page.Items.Select(member => member.Id).ToList();
        var grants = (await db.Grants.AsNoTracking().Include(grant => grant.Holder)
            .Where(grant => ids.Contains(grant.Holder!.DirectoryId!) && grant.State != GrantState.Ended).OrderBy(grant => grant.From)
            .ToListAsync(ct))
            .ToLookup(grant => grant.Holder!.DirectoryId);
        return new GroupMembers(
            await DescribeAsync(group, ct),
            page.Select(member => new MemberView(member, [.. grants[member.Id].Where(grant => GroupSteps.Holds(grant.Groups, group.Dn))])));
    }

    /// <summary>What else follows when the member's grants of the group end. Null for a member without any.</summary>
    public async Task<EndingPlan?> PreviewRemovalAsync(MemberView member, CancellationToken ct) => member.Grants is [] ? null : await plans.OfAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Group), ct);
            foreach (var given in member.Grants)
            {
                if (await db.Grants.FindAsync([given.Id], ct) is { State: not GrantState.Ended } grant)
                {
                    await ledger.EndAsync(grant, "removed from the group", ct);
                }
            }

            return member.Grants[0].PersonId;
        },
        ct);

    private static Paging Ascending(Paging paging) => paging with { SortOrder = paging.SortOrder ?? "asc" };

    private static bool Mentions(string text, string part) => text.Contains(part, StringComparison.OrdinalIgnoreCase);

    private async Task<GroupView> DescribeAsync(ManagedGroup group, CancellationToken ct)
    {
        var found = await directory.FindGroupAsync(group.Dn, ct);
        var resources = await db.Resources.AsNoTracking().Where(resource => group.Resources.Contains(resource.Key))
            .OrderBy(resource => resource.Key).ToListAsync(ct);
        return new GroupView(found?.Dn ?? group.Dn, group.Name, found is not null, resources);
    }
}
