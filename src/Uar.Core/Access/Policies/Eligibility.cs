using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Policies;

/// <summary>Asks the directory what a policy's <c>eligible</c> needs to know of people.</summary>
[Scoped]
public sealed class Eligibility(UarDb db, IDirectory directory, Principals people, AudienceMembers members)
{
    private readonly Dictionary<string, bool> _hasGroup = [];

    /// <summary>The person's ids as audiences, plus their roles and groups if the policy's <c>eligible</c> names any.</summary>
    /// <param name="person">Null for someone whose account is yet to be made.</param>
    /// <returns>Null when this step has already found them in one of those roles or groups.</returns>
    public async Task<IReadOnlyList<string>?> AudiencesAsync(Resource resource, Person? person, CancellationToken ct)
    {
        if (person is null || !InDirectory(resource).Any())
        {
            return [.. (person?.AllIds ?? []).Select(Audience.Person)];
        }

        if (db.Preloaded.Contains((resource, person.Id)))
        {
            return null;
        }

        var audiences = await people.LastKnownAudiencesAsync(person, ct);
        db.Preloaded.UnionWith(audiences.Intersect(InDirectory(resource)).Take(1).Select(_ => ((object)resource, person.Id)));
        return audiences;
    }

    /// <summary>The ids of all accounts that are eligible by a role or group. Anyone not among them must still be checked singly.</summary>
    public async Task<HashSet<string>> ListedAsync(Resource resource, CancellationToken ct)
    {
        var ids = new HashSet<string>();
        foreach (var audience in InDirectory(resource))
        {
            ids.UnionWith((await members.InDirectoryAsync(audience, ct)).Select(account => account.Id));
        }

        return ids;
    }

    /// <summary>The DN of a group that the policy names but the directory lacks, or null. Its members would all look ineligible.</summary>
    public async Task<string?> MissingGroupAsync(Resource resource, CancellationToken ct)
    {
        foreach (var (kind, name) in InDirectory(resource).Select(Audience.Split))
        {
            foreach (var dn in kind == "group" ? [name] : await people.GroupsOfRoleAsync(name, ct))
            {
                if (!(_hasGroup.TryGetValue(dn, out var known) ? known : _hasGroup[dn] = await directory.FindGroupAsync(dn, ct) is not null))
                {
                    return dn;
                }
            }
        }

        return null;
    }

    private static IEnumerable<string> InDirectory(Resource resource) =>
        resource.Policy.Eligible.Where(entry => Audience.Split(entry).Kind is "role" or "group");
}
