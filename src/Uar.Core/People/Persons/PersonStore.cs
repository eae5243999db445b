using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Passkeys;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Persons;

/// <summary>Finds, adds and updates people, inside the caller's unit of work.</summary>
[Scoped]
public sealed class PersonStore(UarDb db, DomainEvents events, AuditLog audit, TimeProvider clock)
{
    internal const string UnknownReason = "This name could not be tied to exactly one person.";

    internal static readonly CompiledQuery<string, Person> ByIdentity = new((db, id) => db.People.Where(person => person.Id ==
        (db.Identities.Where(identity => identity.Value == id).Select(identity => identity.PersonId).FirstOrDefault() ?? id)));

    /// <summary>People by their ids, for a caller that only reads them.</summary>
    internal static readonly RowsByKey<Person> Untracked = new(db => db.People.AsNoTracking(), person => person.Id);

    /// <summary>Finds a person by id or identity. For a merged record, returns the record that it was merged into.</summary>
    public async Task<Person?> FindAsync(string id, CancellationToken ct)
    {
        var person = db.Tracked<Person>().Find(each => each.Id == id || each.DirectoryId == id)
            ?? (db.Preloaded.Contains((ByIdentity, id)) ? null : await ByIdentity.FirstOrDefaultAsync(db, id, ct));
        if (person is null)
        {
            // Remember the miss, as the rest of the step assumes a new person. If another step adds them meanwhile, this one must conflict
            // and retry.
            db.Preloaded.Add((ByIdentity, id));
        }

        return person?.MergedIntoId is { } remaining ? await FindAsync(remaining, ct) : person;
    }

    /// <summary>Loads many people at once, so that <see cref="FindAsync"/> needs no query for each identity or id, known or not.</summary>
    /// <returns>The people's ids. For an unknown identity, the id that its person will get.</returns>
    public async Task<List<string>> PreloadAsync(List<string> ids, CancellationToken ct)
    {
        var known = await db.Identities.Among(identity => identity.Value, ids)
            .ToDictionaryAsync(each => each.Value, each => each.PersonId, ct);
        var personIds = ids.ConvertAll(id => known.GetValueOrDefault(id, id));
        await db.People.Among(person => person.Id, personIds).LoadAsync(ct);
        db.Preloaded.UnionWith(ids.Where(id => !known.ContainsKey(id)).Select(id => ((object)ByIdentity, id)));
        return personIds;
    }

    public async Task<Person> GetAsync(string id, CancellationToken ct) =>
        await FindAsync(id, ct) ?? throw RefusalException.NotFound("person");

    /// <summary>Finds the holder of the account, or adds them if they are new to Uar.</summary>
    public Task<Person> FindOrAddAsync(DirectoryAccount account, CancellationToken ct) =>
        FindOrAddAsync(new KnownPerson(account.Username, account.Id, account.Name, account.Email), ct);

    /// <inheritdoc cref="FindOrAddAsync(DirectoryAccount, CancellationToken)"/>
    public async Task<Person> FindOrAddAsync(KnownPerson known, CancellationToken ct) =>
        await FindAsync(known.DirectoryId, ct) ?? Add(known);

    /// <summary>Adds a person. The caller must know that nobody has this identity yet.</summary>
    public Person Add(KnownPerson known)
    {
        var identity = db.Identities.Add(new Identity { Value = known.DirectoryId, PersonId = known.DirectoryId }).Entity;
        return db.People.Add(new Person
        {
            Id = identity.PersonId,
            DirectoryId = Principal.HasNoAccount(identity.Value) ? null : identity.Value,
            Username = known.Username,
            Name = known.Name,
            Email = known.Email,
            CreatedAt = clock.GetUtcNow(),
        }).Entity;
    }

    /// <summary>Links an identity to the person, unless it is already linked. The first link is permanent.</summary>
    /// <returns>False when it is someone else's.</returns>
    public async Task<bool> ClaimAsync(string identity, string issuer, Person person, CancellationToken ct)
    {
        var holder = await FindAsync(identity, ct);
        if (holder is null)
        {
            db.Identities.Add(new Identity { Value = identity, Issuer = issuer, PersonId = person.Id });
        }

        return holder is null || holder.Id == person.Id;
    }

    /// <summary>Finds or adds a guest: someone who has no account, and is known by the address that they gave.</summary>
    public async Task<Person> FindOrAddGuestAsync(string email, string name, CancellationToken ct)
    {
        // Their id follows from the address, so that two approvals at once store one person.
        var id = $"guest-{Secrets.Hash(email)}";
        return await db.People.FirstOrDefaultAsync(
                each => each.Username == email && each.DirectoryId == null && each.SignedOnAt == null && each.MergedIntoId == null, ct)
            ?? await FindAsync(id, ct)
            ?? db.People.Add(new Person { Id = id, Username = email, Name = name, Email = email, CreatedAt = clock.GetUtcNow() }).Entity;
    }

    /// <summary>Someone whom no outside system knows, such as a guest who has a VPN record and no account.</summary>
    public Person AddWithoutIdentity(string username, string name, string? email) =>
        db.People.Add(new Person { Username = username, Name = name, Email = email, CreatedAt = clock.GetUtcNow() }).Entity;

    /// <summary>
    /// Adds a placeholder for a stored username that matches nobody, or several people. It is marked as left, so it has no rights and its
    /// responsibilities are listed for handover.
    /// </summary>
    public Person AddUnknown(string username)
    {
        var person = AddWithoutIdentity(username, username, email: null);
        (person.LeftAt, person.LeftReason) = (person.CreatedAt, UnknownReason);
        return person;
    }

    public async Task RenameAsync(Person person, string username, string name, string? email, CancellationToken ct)
    {
        if (person.IsDescribedBy(username, name, email))
        {
            return;
        }

        var before = new { person.Username, person.Name, person.Email };
        await RememberAsync(person, new[] { before.Username, before.Email }.Except([username, email]), ct);
        (person.Username, person.Name, person.Email) = (username, name, email);
        if (await db.Accounts.SingleOrDefaultAsync(each => each.DirectoryId == person.DirectoryId, ct) is { } account)
        {
            (account.Username, account.Name, account.Email) = (username, name, email ?? account.Email);
        }

        audit.Record("person.changed", person.Target, new { username, name, email }, before);
        await events.PublishAsync(new PersonRenamed(person, before.Username, before.Email), ct);
    }

    /// <summary>Makes two records of one human into one. Whatever still names the former record then means the remaining one.</summary>
    public async Task MergeAsync(Person former, Person person, string reason, CancellationToken ct)
    {
        await db.Identities.Where(identity => identity.PersonId == former.Id).LoadAsync(ct);
        db.Tracked<Identity>().FindAll(identity => identity.PersonId == former.Id).ForEach(identity => identity.PersonId = person.Id);
        var earlier = await db.FormerNames.Where(each => each.PersonId == former.Id).Select(each => each.Name).ToListAsync(ct);
        string?[] names = [.. earlier, former.Username, former.Email, former.Name.Contains(' ') ? former.Name.ToLowerInvariant() : null];
        await RememberAsync(person, names.Except([person.Username, person.Email, person.Name.ToLowerInvariant()]), ct);
        if (former.LeavesAt is not null && !(person.LeavesAt <= former.LeavesAt))
        {
            (person.LeavesAt, person.LeftBy, person.LeftReason) = (former.LeavesAt, former.LeftBy, former.LeftReason);
        }

        (former.MergedIntoId, former.LeavesAt, former.SeemsGoneSince) = (person.Id, null, null);
        await PersonalToken.EndAllAsync(db, former, ct);

        // Delete the merged record's passkeys. Moving them would bypass the rules for adding one to the remaining account.
        foreach (var key in await Passkey.Of(db, former).ToListAsync(ct))
        {
            await key.RemoveAsync(db, ct);
            audit.Record("passkey.removed", former.Target, new { former.Username, passkey = key.Id, key.Name });
        }

        person.LetInByMailAt ??= former.LetInByMailAt;
        person.FormerIds = [.. person.FormerIds, .. former.AllIds];
        audit.Record("person.merged", person.Target, new { person.Username, reason }, new { personId = former.Id, former.Username });
        await events.PublishAsync(new PersonMerged(former, person), ct);
    }

    private async Task RememberAsync(Person person, IEnumerable<string?> names, CancellationToken ct)
    {
        foreach (var name in names.OfType<string>().Distinct())
        {
            _ = await db.FormerNames.FindAsync([name, person.Id], ct)
                ?? db.FormerNames.Add(new FormerName { Name = name, PersonId = person.Id }).Entity;
        }
    }
}
