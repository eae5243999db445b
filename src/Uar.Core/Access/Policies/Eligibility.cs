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

    /// <summary>The person's ids, and their roles and groups if the resource asks for any. A step asks about someone once.</summary>
    /// <param name="person">Null for someone whose account is yet to be made.</param>
    /// <returns>Null when they are known to be in one of its roles or groups.</returns>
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

    /// <summary>
    /// For many people: the ids of the accounts that are eligible by a role or group. Whoever is missing has to be asked about.
    /// </summary>
    public async Task<HashSet<string>> ListedAsync(Resource resource, CancellationToken ct)
    {
        var ids = new HashSet<string>();
        foreach (var audience in InDirectory(resource))
        {
            ids.UnionWith((await members.InDirectoryAsync(audience, ct)).Select(account => account.Id));
        }

        return ids;
    }

    /// <summary>A group of the policy that the directory does not show. Its members would look as if they had all left it.</summary>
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
