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
/// People write <c>user:NAME</c>, and Uar stores <c>person:ID</c>, so that a name goes on meaning the person whom it meant when it was
/// written. It works inside the caller's unit of work.
/// </summary>
[Scoped]
public sealed class AudienceNames(UarDb db, IDirectory directory, AudienceMembers members, PersonStore persons)
{
    /// <summary>Whoever has the username now, in the directory or by single sign-on. They may have left.</summary>
    public async Task<Person?> HolderOfAsync(string username, CancellationToken ct) =>
        await directory.FindByUsernameAsync(username, ct) is { } account ? await persons.MeetAsync(account, ct)
        : await members.NamedAsync(username, ct) is { } signedOn ? await persons.FindAsync(signedOn.PersonId, ct)
        : null;

    /// <summary>For a name that was stored without an id. Unless it can have meant only one person, it gives one who is unknown.</summary>
    public async Task<Person> MeantByAsync(string username, DateTimeOffset writtenAt, CancellationToken ct) =>
        await CertainlyMeantByAsync(username, writtenAt, ct)
        // One record stands for the name, however often it was stored, so that it is handed over once.
        ?? db.Tracked<Person>().Find(each => each is { HasLeft: true, DirectoryId: null, SignedOnAt: null } && each.Username == username)
        ?? await db.People.FirstOrDefaultAsync(
            each => each.Username == username && each.LeftReason == PersonStore.UnknownReason && each.MergedIntoId == null, ct)
        ?? persons.AddUnknown(username);

    /// <summary>Null unless the name can have meant only one person when it was written.</summary>
    public async Task<Person?> CertainlyMeantByAsync(string username, DateTimeOffset writtenAt, CancellationToken ct)
    {
        var account = await directory.FindByUsernameAsync(username, ct);
        var known = await db.PeopleNamed(username).Where(person => db.Identities.Any(identity => identity.PersonId == person.Id))
            .ToListAsync(ct);
        List<Person> candidates =
            [.. known.Union(account is null || account.CreatedAt > writtenAt ? [] : [await persons.MeetAsync(account, ct)])];
        return candidates is [var only] && !(only.DirectoryId == account?.Id && account?.CreatedAt > writtenAt) ? only : null;
    }

    /// <summary>With each person under the username that they have now.</summary>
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
