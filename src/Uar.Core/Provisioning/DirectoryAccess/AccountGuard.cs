using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>Finds the reason, if any, why an admin may not disable or enable a directory account through Uar.</summary>
[Scoped]
public sealed class AccountGuard(UarDb db, Privileges privileges)
{
    /// <param name="entry">Null when the account has left the directory.</param>
    /// <returns>Null when nothing speaks against it.</returns>
    public async Task<string?> ObjectionAsync(string username, DirectoryAccount? entry, Account? account, CancellationToken ct)
    {
        if (entry is not null && await privileges.HeldByAsync(entry, ct))
        {
            return $"{username} has staff rights here or power over the directory. Change that account in the directory.";
        }

        // An Account row is not enough: a profile link creates one, and so does a direct grant that no second admin confirmed.
        var isOurs = account is not null && (account.Origin == AccountOrigin.Created
            || await db.Grants.AnyAsync(grant => grant.Holder!.DirectoryId == account.DirectoryId, ct));
        return isOurs ? null : $"{username} has never had access through this site. Change that account in the directory.";
    }
}
