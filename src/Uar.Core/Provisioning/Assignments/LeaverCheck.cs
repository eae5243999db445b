using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Checks with the directory that a person has not left, before they are given access. If they have, their grants end.</summary>
[Scoped]
public sealed class LeaverCheck(UarDb db, IDirectory directory, IServiceScopeFactory scopes, TimeProvider clock)
{
    // An account that one domain controller has made takes a while to reach the others.
    private static readonly TimeSpan TimeToReplicate = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    /// <param name="entry">The person's directory account as just read, or null if it was not found.</param>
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

        await FollowDirectory.RefreshInOwnScopeAsync(scopes, person.Id, ct);
        return why is null ? true : throw new StepFailedException($"Uar gives {person.Username} nothing, as {why}.");
    }

    /// <summary>Checks many people at once. If the directory does not answer quickly, nobody is in doubt.</summary>
    /// <returns>The ids of those who seem to have left or been renamed, and so must be handled singly.</returns>
    public async Task<HashSet<string>> DoubtfulAmongAsync(List<Person> people, CancellationToken ct)
    {
        people = people.FindAll(person => person.DirectoryId is not null);
        var entries = people.Count == 0
            ? null
            : await QuicklyAsync(directory.StandingsOfAsync(people.ConvertAll(each => each.DirectoryId!), ct), ct);
        var usable = entries?.Where(entry => entry.Enabled).ToDictionary(entry => entry.Id);
        return
        [
            .. people.Where(person => usable is not null && !(usable.TryGetValue(person.DirectoryId!, out var entry)
                && person.IsDescribedBy(entry.Username, entry.Name, entry.Email))).Select(person => person.Id),
        ];
    }

    /// <summary>
    /// The check for targets other than the directory. If the directory does not answer quickly, the stored person is trusted.
    /// </summary>
    public async Task RequireQuicklyAsync(Person person, CancellationToken ct)
    {
        if (person.DirectoryId is not { } id || await QuicklyAsync(directory.StandingsOfAsync([id], ct), ct) is not { } entries)
        {
            return;
        }

        var entry = entries.SingleOrDefault();
        var account = await db.Accounts.AsNoTracking().SingleOrDefaultAsync(each => each.DirectoryId == id, ct);
        if (await RequireAsync(person, entry, account, ct))
        {
            (person.Username, person.Name, person.Email) = (entry!.Username, entry.Name, entry.Email);
        }
    }

    /// <returns>Null when the directory does not answer in time.</returns>
    private static async Task<IReadOnlyList<AccountStanding>?> QuicklyAsync(
        Task<IReadOnlyList<AccountStanding>> reading, CancellationToken ct)
    {
        try
        {
            return await reading.WaitAsync(Patience, ct);
        }
        catch (Exception error) when (error is OutageException or TimeoutException)
        {
            return null;
        }
    }
}
