using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;

namespace Uar.Core.Bulk.Batches;

/// <summary>The directory account that a row of a list refers to.</summary>
/// <param name="Account">Null when there is none, or when it is in doubt.</param>
/// <param name="Doubt">Why the account cannot be determined.</param>
/// <param name="Basis">What the account was found by.</param>
internal sealed record AccountMatch(DirectoryAccount? Account, string? Doubt = null, string? Basis = null)
{
    /// <summary>Every account that it could mean.</summary>
    public IReadOnlyList<DirectoryAccount> Candidates { get; init; } = [];
}

/// <summary>The directory accounts that the usernames and addresses of one list lead to, read in few calls.</summary>
internal sealed class ListedAccounts(IReadOnlyList<DirectoryAccount> accounts)
{
    private const int MostNamed = 5;

    private readonly ILookup<string, DirectoryAccount> _byUsername = accounts.ToLookup(account => account.Username);
    private readonly ILookup<string?, DirectoryAccount> _byAddress = accounts.ToLookup(account => account.Email);
    private readonly ILookup<string?, DirectoryAccount> _byPrincipalName = accounts.ToLookup(account => account.PrincipalName);
    private readonly ILookup<string, DirectoryAccount> _byAlias =
        accounts.SelectMany(account => account.Aliases.Distinct(), (account, alias) => (account, alias))
            .ToLookup(each => each.alias, each => each.account);

    /// <param name="names">In lower case.</param>
    public static async Task<ListedAccounts> ReadAsync(IDirectory directory, IEnumerable<string?> names, CancellationToken ct)
    {
        var asked = names.Where(name => !string.IsNullOrEmpty(name))
            .SelectMany(name => new[] { name!, name!.Contains('@') ? Usernames.Untagged(name) : name }).Distinct().ToList();
        return new(asked.Count == 0 ? [] : await directory.FindByNamesAsync(asked, ct));
    }

    /// <summary>
    /// The accounts with this address. Tries main addresses, then aliases, then logon names; then the same without the +tag.
    /// </summary>
    public List<DirectoryAccount> HoldersOf(string email) =>
    [
        .. new[] { email, Usernames.Untagged(email) }.SelectMany(
            address => new[] { _byAddress[address], _byAlias[address], _byPrincipalName[address] })
            .FirstOrDefault(holders => holders.Any()) ?? [],
    ];

    /// <summary>A username and an address that disagree are never settled by guessing.</summary>
    public AccountMatch Match(string username, string? email)
    {
        var isAddress = username.Contains('@');
        var (named, addressed) = (isAddress ? HoldersOf(username) : [.. _byUsername[username]], email is null ? [] : HoldersOf(email));
        if (named.Intersect(addressed).ToList() is [var both])
        {
            return new(both, Basis: isAddress ? "Same address" : "Same username and address") { Candidates = [both] };
        }

        List<DirectoryAccount> fitting = [.. named.Union(addressed)];
        AccountMatch match = fitting switch
        {
            [] => new(Account: null),
            [var only] when named.Count == 0 || isAddress => new(only, Basis: "Same address"),
            [var only] when email is not null && only.Email is not null =>
                new(null, $"The account {only.Username} has another address, {only.Email}. It may be someone else's."),
            [var only] => new(only, Basis: "Same username"),
            _ => new(null, $"Several accounts fit: {string.Join(", ", fitting.Take(MostNamed).Select(each => each.Username))}."),
        };
        return match with { Candidates = fitting };
    }
}
