using Microsoft.EntityFrameworkCore;
using Uar.Core.People.ApiClients;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

/// <summary>An audience as it is stored, and as people write it. The two differ only for one person.</summary>
public sealed record NamedAudience(string Stored, string Written);

/// <summary>
/// Converts between <c>user:NAME</c>, which people write, and <c>person:ID</c>, which Uar stores so that a reused username cannot change
/// who is meant. It works inside the caller's unit of work.
/// </summary>
[Scoped]
public sealed class AudienceNames(UarDb db, IDirectory directory, AudienceMembers members, PersonStore persons)
{
    /// <summary>Whoever has the username now, in the directory or by single sign-on. They may have left.</summary>
    public async Task<Person?> HolderOfAsync(string username, CancellationToken ct) =>
        await directory.FindByUsernameAsync(username, ct) is { } account ? await persons.FindOrAddAsync(account, ct)
        : await members.NamedAsync(username, ct) is { } signedOn ? await persons.FindAsync(signedOn.PersonId, ct)
        : null;

    /// <summary>
    /// The person whom a stored username meant when it was written. If that is uncertain, returns an "unknown" placeholder.
    /// </summary>
    public async Task<Person> MeantByAsync(string username, DateTimeOffset writtenAt, CancellationToken ct) =>
        await CertainlyMeantByAsync(username, writtenAt, ct)
        // Reuse the name's placeholder if there is one, so that an admin has to hand over its responsibilities only once.
        ?? db.Tracked<Person>().Find(each => each is { HasLeft: true, DirectoryId: null, SignedOnAt: null } && each.Username == username)
        ?? await db.People.FirstOrDefaultAsync(
            each => each.Username == username && each.LeftReason == PersonStore.UnknownReason && each.MergedIntoId == null, ct)
        ?? persons.AddUnknown(username);

    /// <summary>The person whom a username meant when it was written. Null unless there is exactly one candidate.</summary>
    public async Task<Person?> CertainlyMeantByAsync(string username, DateTimeOffset writtenAt, CancellationToken ct)
    {
        var account = await directory.FindByUsernameAsync(username, ct);
        var known = await db.PeopleNamed(username).Where(person => db.Identities.Any(identity => identity.PersonId == person.Id))
            .ToListAsync(ct);
        List<Person> candidates =
            [.. known.Union(account is null || account.CreatedAt > writtenAt ? [] : [await persons.FindOrAddAsync(account, ct)])];
        return candidates is [var only] && !(only.DirectoryId == account?.Id && account?.CreatedAt > writtenAt) ? only : null;
    }

    /// <summary>Returns a function that gives each stored audience its written form, with people under their current usernames.</summary>
    public async Task<Func<string, NamedAudience>> NamerAsync(IEnumerable<string> stored, CancellationToken ct)
    {
        var usernames = new Dictionary<string, string>();
        foreach (var audience in stored.Distinct())
        {
            if (Audience.PersonIdIn(audience) is { } id && await persons.FindAsync(id, ct) is { } person)
            {
                usernames[audience] = Audience.User(person.Username);
            }
        }

        return audience => new NamedAudience(audience, usernames.GetValueOrDefault(audience, audience));
    }

    public async Task<List<NamedAudience>> NameAsync(IReadOnlyList<string> stored, CancellationToken ct) =>
        [.. stored.Select(await NamerAsync(stored, ct))];
}
