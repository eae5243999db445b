using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

/// <summary>Turns audiences into the people who can be asked or told: those who have not left, and whose account can be used.</summary>
public sealed class AudienceMembers(
    IDirectory directory, Principals people, IHolders holders, IDbContextFactory<UarDb> contexts, RoleSettings settings, TimeProvider clock)
{
    private static readonly RowsByKey<Identity> Identities =
        new(db => db.Identities.AsNoTracking().Include(each => each.Person), each => each.Value);

    /// <summary>The audiences' members, each once. It includes people whose single sign-on claims put them in an audience.</summary>
    public async Task<IReadOnlyList<KnownPerson>> OfAsync(IEnumerable<string> audiences, CancellationToken ct)
    {
        await using var db = await contexts.CreateDbContextAsync(ct);
        var (accounts, withoutAccount) = (new List<DirectoryAccount>(), new List<Person>());
        foreach (var audience in audiences)
        {
            // A person added in the caller's unit of work is not saved yet. Their id is their account's id, so ask the directory.
            var listed = Audience.PersonIdIn(audience) is { } first && await people.StoredAsync(first, ct) is null
                ? await directory.FindByIdAsync(first, ct) is { } met ? [met] : []
                : await InDirectoryAsync(audience, ct);
            accounts.AddRange(listed);
            var known = await StoredInAsync(db, audience, listed, ct);
            withoutAccount.AddRange(known.Where(person => person.DirectoryId is null));
            accounts.AddRange(known.Select(person => person.DirectoryId).OfType<string>().ToList() switch
            {
                [] => [],
                [var id] => await directory.FindByIdAsync(id, ct) is { } account ? [account] : [],
                var ids => await directory.FindByIdsAsync(ids, ct),
            });
        }

        var stored = (await Identities.ReadAsync(db, accounts.Select(account => account.Id), ct))
            .ToDictionary(identity => identity.Value, identity => identity.Person!);
        var members = from account in accounts
                      let person = stored.GetValueOrDefault(account.Id)
                      where account.IsUsableAt(clock.GetUtcNow()) && person?.HasLeft != true
                      select Describe(account, person);
        return
        [
            .. members.Concat(
                withoutAccount.Where(person => !person.HasLeft).Select(person => Principals.WithoutAccount(person.Id, person)))
                .DistinctBy(member => member.PersonId),
        ];
    }

    /// <summary>Whoever has the username at this moment.</summary>
    public async Task<KnownPerson?> NamedAsync(string username, CancellationToken ct) =>
        await OfAsync([Audience.User(username)], ct) is [var only] ? only : null;

    /// <summary>The accounts that the directory alone puts into the audience, usable or not. It needs no database.</summary>
    public async Task<IReadOnlyList<DirectoryAccount>> InDirectoryAsync(string audience, CancellationToken ct)
    {
        var (kind, name) = Audience.Split(audience);
        if (kind == "user")
        {
            return await directory.FindByUsernameAsync(name, ct) is { } account ? [account] : [];
        }

        var members = new List<DirectoryAccount>();
        foreach (var group in kind switch { "role" => await people.GroupsOfRoleAsync(name, ct), "group" => [name], _ => [] })
        {
            members.AddRange(await directory.MembersOfAsync(group, nested: true, ct));
        }

        return members;
    }

    private static KnownPerson Describe(DirectoryAccount account, Person? person) =>
        new(account.Username, account.Id, account.Name, account.Email ?? person?.ClaimedEmail)
        {
            PersonId = person?.Id ?? account.Id,
            FormerIds = person?.FormerIds ?? [],
            Aliases = account.Aliases,
        };

    /// <summary>
    /// The stored people in the audience: by id, by a grant, by role claims, or by a single sign-on username that no directory account has.
    /// </summary>
    private async Task<List<Person>> StoredInAsync(UarDb db, string audience, IReadOnlyList<DirectoryAccount> listed, CancellationToken ct)
    {
        var ((kind, name), since) = (Audience.Split(audience), clock.GetUtcNow() - Principals.ClaimsCountFor);
        if (Audience.PersonIdIn(audience) is { } id)
        {
            return await people.StoredAsync(id, ct) is { } person && (person.DirectoryId is not null || person.SignedOnAt > since)
                ? [person]
                : [];
        }

        if (Audience.ResourceIn(audience) is { } key)
        {
            return await holders.OfResourceAsync(key, ct);
        }

        var values = settings.Claims[name].ToList();
        var signedOn = db.People.AsNoTracking().Where(person => person.SignedOnAt > since && person.MergedIntoId == null);
        var found = kind switch
        {
            _ when !settings.HasSingleSignOn => [],
            "role" when values.Count > 0 =>
                await signedOn.Where(person => person.ClaimedRoleValues.Any(value => values.Contains(value))).ToListAsync(ct),
            "user" when listed.Count == 0 =>
                await signedOn.Where(person => person.Username == name && person.DirectoryId == null).ToListAsync(ct),
            _ => [],
        };
        return [.. found.ExceptBy(listed.Select(account => account.Username), person => person.Username)];
    }
}
