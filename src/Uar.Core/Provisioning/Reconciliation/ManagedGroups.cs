using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Reconciliation;

/// <param name="Dn">Normalized.</param>
/// <param name="Resources">The keys of the resources that give it today.</param>
/// <param name="RemovesExtraMembers">True only when every resource that uses the group says so.</param>
public sealed record ManagedGroup(string Dn, string Name, IReadOnlyList<string> Resources, bool RemovesExtraMembers, string WrittenDn);

/// <summary>Lists the groups that resources give. For a per-term group, those of the previous, current and next term.</summary>
[Scoped]
public sealed class ManagedGroups(UarDb db, AllResources resources, TermExpressions expressions, SiteSettings site, TimeProvider clock)
{
    public async Task<IReadOnlyList<ManagedGroup>> ListAsync(CancellationToken ct)
    {
        var calendar = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var current = calendar.At(clock.GetUtcNow());
        var uses =
            from resource in await resources.ListAsync(ct)
            from term in new[] { current, calendar.At(current.Start.AddTicks(-1)), calendar.After(current) }
            from dn in expressions.GroupsOf(resource, term)
            select (Resource: resource, Dn: dn, IsCurrent: term == current);
        return
        [
            .. uses.GroupBy(use => DistinguishedName.Normalize(use.Dn)).Select(same => new ManagedGroup(
                same.Key,
                DistinguishedName.CommonName(same.First().Dn),
                [.. same.Where(use => use.IsCurrent).Select(use => use.Resource.Key).Distinct()],
                same.All(use => use.Resource.RemovesExtraMembers),
                same.First().Dn)),
        ];
    }
}
