using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passwords;

/// <summary>Says whose password a mailed link may set.</summary>
[Scoped]
public sealed class Resettable(UarDb db, Privileges privileges, GrantLedger grants)
{
    /// <summary>
    /// The entry's account, when it has live access, an address and no privileges, and came from a public form or a profile link.
    /// An account that only asked for a group while signed in has its password looked after elsewhere.
    /// </summary>
    public async Task<Account?> FindAsync(DirectoryAccount entry, CancellationToken ct)
    {
        var account = await db.Accounts.SingleOrDefaultAsync(
            known => known.DirectoryId == entry.Id && (known.Origin == AccountOrigin.Created || db.Requests.Any(request =>
                request.AccountId == known.Id && (request.RequesterId == null || request.LinkedDirectoryId != null))),
            ct);
        return account is not null && entry.Email is not null && (await grants.LiveGrantsAsync(account, ct)).Count > 0
            && !await privileges.HeldByAsync(entry, ct)
            ? account
            : null;
    }
}
