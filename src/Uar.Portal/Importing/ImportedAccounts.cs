using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing;

/// <summary>
/// Maps the other system's usernames to directory accounts. The directory is read once, before the import's transaction. Where no entry is
/// provably the right one, the request and its grant are imported without an account, and change no entry.
/// </summary>
[Scoped]
public sealed class ImportedAccounts(UarDb db, IDirectory directory, PersonStore persons)
{
    private readonly Dictionary<string, DirectoryAccount> _byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> _accountIds = [];
    private readonly Dictionary<string, string> _personIds = [];
    private readonly Dictionary<string, string> _withoutAccount = [];
    private readonly Dictionary<string, string> _sponsors = [];

    public IReadOnlyCollection<DirectoryAccount> Entries => _byName.Values;

    /// <summary>
    /// The entry that has the username today. The caller must decide whether it is the person that the imported row means.
    /// </summary>
    public DirectoryAccount? Find(string? username) => username is null ? null : _byName.GetValueOrDefault(username.Trim());

    /// <summary>The id of the entry's <see cref="Account"/>; null while Uar does not manage it.</summary>
    public string? AccountIdOf(DirectoryAccount entry) => _accountIds.GetValueOrDefault(entry.Id);

    /// <summary>
    /// Records an entry that existed before the other system gave it access as linked. Returns the id of its <see cref="Account"/>.
    /// </summary>
    public string Link(DirectoryAccount entry, DateTimeOffset since) => AccountIdOf(entry) ?? Add(new Account
    {
        DirectoryId = entry.Id,
        Username = entry.Username,
        Name = entry.Name,
        Email = entry.Email,
        Origin = AccountOrigin.Linked,
        CreatedAt = since,
    });

    /// <summary>The id of the entry's holder, who is stored now if they are new to Uar.</summary>
    public string PersonOf(DirectoryAccount entry) => _personIds.GetValueOrDefault(entry.Id)
        ?? (_personIds[entry.Id] = persons.Add(new KnownPerson(entry.Username, entry.Id, entry.Name, entry.Email)).Id);

    /// <summary>The id of a person for whom no account was found, and who is known only by the other system's username.</summary>
    public string PersonWithoutAccount(string username, string name, string? email) =>
        _withoutAccount.GetValueOrDefault(username) ?? (_withoutAccount[username] = persons.AddWithoutIdentity(username, name, email).Id);

    /// <summary>
    /// The person id of a sponsor. A name that is not in the directory gets an unknown person, whose people an admin then hands over.
    /// </summary>
    public string SponsorNamed(string username) => Find(username) is { } entry
        ? PersonOf(entry)
        : _sponsors.GetValueOrDefault(username) ?? (_sponsors[username] = persons.AddUnknown(username).Id);

    public string Add(Account account)
    {
        PersonOf(_byName[account.Username]);
        _accountIds.Add(account.DirectoryId, account.Id);
        return db.Accounts.Add(account).Entity.Id;
    }

    internal async Task ReadDirectoryAsync(CancellationToken ct)
    {
        foreach (var entry in await directory.ListAccountsAsync(ct))
        {
            _byName[entry.Username] = entry;
        }

        foreach (var account in await db.Accounts.Select(account => new { account.DirectoryId, account.Id }).ToListAsync(ct))
        {
            _accountIds[account.DirectoryId] = account.Id;
        }

        await foreach (var identity in db.Identities.AsNoTracking().AsAsyncEnumerable().WithCancellation(ct))
        {
            _personIds[identity.Value] = identity.PersonId;
        }

        foreach (var person in await db.People.AsNoTracking().Where(each => each.DirectoryId == null && each.MergedIntoId == null)
            .ToListAsync(ct))
        {
            (person.SignedOnAt is null && !person.HasLeft ? _withoutAccount : _sponsors)[person.Username] = person.Id;
        }
    }
}
