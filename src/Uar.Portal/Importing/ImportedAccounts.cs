using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing;

/// <summary>
/// Other systems know accounts by name, Uar by id. An import therefore reads the directory once, before its transaction. Where it
/// finds no entry that is provably the right one, the request and its grant come in without an account, and so reach no entry.
/// </summary>
[Scoped]
public sealed class ImportedAccounts(UarDb db, IDirectory directory)
{
    private readonly Dictionary<string, DirectoryAccount> _byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> _accountIds = [];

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

    public string Add(Account account)
    {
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
    }
}
