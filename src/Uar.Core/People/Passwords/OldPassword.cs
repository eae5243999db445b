using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passwords;

internal static class OldPassword
{
    /// <summary>Ends the sessions, tokens and password links from before a new password, inside the caller's unit of work.</summary>
    /// <param name="accountId">Null when Uar has no record of the account, and so no links for it.</param>
    /// <returns>The account's holder, if Uar knows them.</returns>
    public static async Task<Person?> EndAsync(UarDb db, LinkStore links, string directoryId, string? accountId, CancellationToken ct)
    {
        var person = await db.People.SingleOrDefaultAsync(each => each.DirectoryId == directoryId, ct);
        if (person is not null)
        {
            await PersonalToken.EndAllAsync(db, person, ct);
        }

        if (accountId is not null)
        {
            await links.SpendAsync(LinkPurpose.Activate, accountId, ct);
            await links.SpendAsync(LinkPurpose.Reset, accountId, ct);
        }

        db.Sessions.RemoveRange(await db.Sessions.Where(session => session.DirectoryId == directoryId).ToListAsync(ct));
        return person;
    }
}
