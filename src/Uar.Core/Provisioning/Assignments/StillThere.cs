using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Giving is a use of the person. If they turn out to have left, their grants end, and this intent with them.</summary>
[Scoped]
public sealed class StillThere(UarDb db, IDirectory directory, IServiceScopeFactory scopes, TimeProvider clock)
{
    // An account that one domain controller has made takes a while to reach the others.
    private static readonly TimeSpan TimeToReplicate = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    /// <param name="entry">What the directory has just shown of them.</param>
    /// <returns>True when their names have changed.</returns>
    public async Task<bool> RequireAsync(Person person, AccountStanding? entry, Account? account, CancellationToken ct)
    {
        if (entry is null && account is { Origin: AccountOrigin.Created } && clock.GetUtcNow() - account.CreatedAt < TimeToReplicate)
        {
            throw new OutageException("The directory", $"it does not show the new account {person.Username} yet");
        }

        var why = FollowDirectory.WhyGone(entry, account?.KeptDisabled == true);
        if (why is null && person.IsDescribedBy(entry!.Username, entry.Name, entry.Email))
        {
            return false;
        }

        await FollowDirectory.AloneAsync(scopes, person.Id, ct);
        return why is null ? true : throw new StepFailedException($"Uar gives {person.Username} nothing, as {why}.");
    }

    /// <summary>For another target, which a directory that is down must not hold up. Uar then goes by what it last read.</summary>
    public async Task RequireQuicklyAsync(Person person, CancellationToken ct)
    {
        if (person.DirectoryId is not { } id)
        {
            return;
        }

        AccountStanding? entry;
        try
        {
            entry = await directory.StandingOfAsync(id, ct).WaitAsync(Patience, ct);
        }
        catch (Exception error) when (error is OutageException or TimeoutException)
        {
            return;
        }

        var account = await db.Accounts.AsNoTracking().SingleOrDefaultAsync(each => each.DirectoryId == id, ct);
        if (await RequireAsync(person, entry, account, ct))
        {
            (person.Username, person.Name, person.Email) = (entry!.Username, entry.Name, entry.Email);
        }
    }
}
