using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Mail;

/// <summary>Finds where a mail to a requester goes, now that their account may have another address or username.</summary>
[Scoped]
public sealed class Recipients(UarDb db, IDirectory directory, IServiceScopeFactory scopes)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    /// <summary>True when the mail goes to wherever the requester's account has moved.</summary>
    public static bool FollowsAccount(OutgoingMail mail, Request request) =>
        mail.To == request.Email && mail.Link?.Purpose != LinkPurpose.Verify;

    /// <returns>The requester, with the address to send to. Null unless the mail is for a requester who has an account.</returns>
    public async Task<KnownPerson?> RequesterOfAsync(OutgoingMail mail, Request request, CancellationToken ct)
    {
        if (!FollowsAccount(mail, request) || request.PersonId is not { } id
            || await PersonStore.Untracked.ReadAsync(db, [id], ct) is not [{ DirectoryId: { } accountId } person])
        {
            return null;
        }

        person = await RefreshAsync(person, accountId, ct);

        // An address that they typed and confirmed, and that was never their account's, stays the one to use.
        var hasMoved = person.Email is not null && person.Email != mail.To
            && await db.FormerNames.AnyAsync(former => former.PersonId == id && former.Name == mail.To, ct);
        return new KnownPerson(person.Username, accountId, person.Name, hasMoved ? person.Email : mail.To);
    }

    /// <summary>Updates the person from the directory. If that is slow or down, the mail goes to the last known address.</summary>
    private async Task<Person> RefreshAsync(Person person, string accountId, CancellationToken ct)
    {
        try
        {
            return await directory.StandingOfAsync(accountId, ct).WaitAsync(Patience, ct) is { } entry
                && !person.IsDescribedBy(entry.Username, entry.Name, entry.Email)
                ? (await FollowDirectory.RefreshInOwnScopeAsync(scopes, person.Id, ct))!
                : person;
        }
        catch (Exception error) when (error is OutageException or TimeoutException)
        {
            return person;
        }
    }
}
