using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Catalogue;

/// <param name="Value">The audience or key, as it is written in a policy.</param>
public sealed record AudienceMatch(string Value, string Label, string Kind);

/// <summary>Suggests what an admin could write in a policy: people, roles, groups and holders, or the keys of resources.</summary>
[Scoped]
public sealed class FindAudiences(UarDb db, Gate gate, IDirectory directory)
{
    private const int MostOfAKind = 5;

    /// <param name="kind"><c>people</c>, <c>approvers</c> or <c>resources</c>.</param>
    public async Task<Paged<AudienceMatch>> RunAsync(string? kind, string? query, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
        var part = UserText.Optional(query, "q", 100)?.ToLowerInvariant() ?? "";
        var names = await db.Resources.Where(each => each.RetiredAt == null).ToDictionaryAsync(each => each.Key, each => each.Name, ct);
        var keys = names.Where(each => $"{each.Key} {each.Value}".Contains(part, StringComparison.OrdinalIgnoreCase))
            .OrderBy(each => each.Value).Select(each => each.Key).ToList();
        if (kind == "resources")
        {
            return new Paged<AudienceMatch>(
                [.. keys.Take(2 * MostOfAKind).Select(key => new AudienceMatch(key, names[key], key))], keys.Count);
        }

        AudienceMatch Match(string value, string what) => new(value, PolicyWords.Describe(value, key => names[key]), what);
        var words = kind switch
        {
            "approvers" => AudienceReader.OfRequests,
            "people" => [],
            _ => throw RefusalException.Invalid("kind", "kind must be people, approvers or resources."),
        };
        var (known, account) = part == "" ? ([], null) : (await KnownAsync(part, ct), await directory.FindByUsernameAsync(part, ct));
        var groups = part == "" ? [] : await directory.FindGroupsLikeAsync($"*{part}*", ct);
        List<IEnumerable<AudienceMatch>> found =
        [
            words.Where(word => word.Contains(part, StringComparison.Ordinal)).Select(word => Match(word, "of the request")),
            Roles.All.Where(role => role.Contains(part, StringComparison.Ordinal)).Select(role => Match(Audience.Role(role), "role")),
            groups.Select(group => Match($"group:{group.Dn}", group.Dn)),
            (account is null ? known : known.Prepend(Person.StandIn(account))).DistinctBy(person => person.Username)
                .Select(person => new AudienceMatch(Audience.User(person.Username), person.Username, person.Name)),
            keys.Select(key => Match(Audience.Holder(key), "resource")),
        ];
        return new Paged<AudienceMatch>([.. found.SelectMany(some => some.Take(MostOfAKind))], found.Sum(some => some.Count()));
    }

    private Task<List<Person>> KnownAsync(string part, CancellationToken ct) =>
        db.PeopleMatching(part).AsNoTracking().Where(person => person.LeftAt == null)
            .OrderBy(person => person.Username).Take(MostOfAKind).ToListAsync(ct);
}
