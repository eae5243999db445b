using Uar.Core.Access.Resources;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Catalogue;

/// <summary>Finds who could approve, before there is a request.</summary>
[Scoped]
public sealed class Headcount(AudienceMembers members, RoleSettings roles)
{
    /// <returns>The approvers' ids; a sponsor and a manager count as one each. Null when Uar cannot list them all today.</returns>
    public async Task<IReadOnlySet<string>?> OfAsync(IEnumerable<string> entries, Resource? resource, CancellationToken ct)
    {
        var audiences = entries.SelectMany(entry => entry == Who.Resource ? resource?.ApproversInEffect ?? [entry] : [entry])
            .SelectMany(entry => entry == Who.Owners ? resource?.Owners ?? [entry] : [entry])
            .ToLookup(entry => entry is Who.Sponsor or Who.Manager);
        var isOpen = audiences[false].Select(Audience.Split).Any(each =>
            each.Kind is "holds" or Who.Resource or Who.Owners
                || (each.Kind == "role" && roles.HasSingleSignOn && roles.Claims[each.Name].Any()));
        return isOpen
            ? null
            : (await members.OfAsync(audiences[false], ct)).Select(person => person.PersonId).Concat(audiences[true]).ToHashSet();
    }
}
