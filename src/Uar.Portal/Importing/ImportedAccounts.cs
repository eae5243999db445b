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
/// Other systems know accounts by name, Uar by id. An import therefore reads the directory once, before its transaction. Where it
/// finds no entry that is provably the right one, the request and its grant come in without an account, and so reach no entry.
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

    /// <summary>Whoever has the name today. The caller must judge whether that is the person whom its row means.</summary>
    public DirectoryAccount? Find(string? username) => username is null ? null : _byName.GetValueOrDefault(username.Trim());

    /// <summary>The id of the entry's <see cref="Account"/>; null while Uar does not manage it.</summary>
    public string? AccountIdOf(DirectoryAccount entry) => _accountIds.GetValueOrDefault(entry.Id);

    /// <summary>For an entry that existed before the other system gave it access. Returns the id of its <see cref="Account"/>.</summary>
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

    /// <summary>For access that reaches no account. The other system knew such a person by this name alone.</summary>
    public string PersonWithoutAccount(string username, string name, string? email) =>
        _withoutAccount.GetValueOrDefault(username) ?? (_withoutAccount[username] = persons.AddWithoutIdentity(username, name, email).Id);

    /// <summary>A name that nobody has gives an unknown person, whose people an admin then hands over.</summary>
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
