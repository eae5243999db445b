using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passwords;

/// <summary>Says whose password a mailed link may set.</summary>
[Scoped]
public sealed class Resettable(UarDb db, Privileges privileges, IAccountUse use)
{
    /// <summary>The entry's account, when Uar looks after its password and it has live access.</summary>
    public async Task<Account?> FindAsync(DirectoryAccount entry, CancellationToken ct) =>
        await LookedAfterAsync(entry, ct) is { } account && await use.AccessOfAsync(account, ct) == AccountAccess.Live ? account : null;

    /// <summary>
    /// The entry's account, if Uar manages its password: it has an address and no privileges, and Uar created it or it came from a public
    /// form or a profile link. Other accounts' passwords are managed elsewhere.
    /// </summary>
    public async Task<Account?> LookedAfterAsync(DirectoryAccount entry, CancellationToken ct) =>
        await OwnAccountAsync(entry, ct) is { } account && !await privileges.HeldByAsync(entry, ct) ? account : null;

    /// <summary>True when the account is Uar's own and has no live access, so that a new request would bring it back.</summary>
    public async Task<bool> HasEndedAsync(DirectoryAccount entry, CancellationToken ct) =>
        await OwnAccountAsync(entry, ct) is { } account && await use.AccessOfAsync(account, ct) != AccountAccess.Live;

    private async Task<Account?> OwnAccountAsync(DirectoryAccount entry, CancellationToken ct) =>
        entry.Email is not null
        && await db.Accounts.SingleOrDefaultAsync(known => known.DirectoryId == entry.Id, ct) is { } account
        && (account.Origin == AccountOrigin.Created || await use.CameByAddressAsync(account, ct))
            ? account
            : null;
}
