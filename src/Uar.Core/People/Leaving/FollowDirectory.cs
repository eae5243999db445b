using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Leaving;

/// <summary>Brings people up to date with their directory accounts: a new name or address, or that they have left.</summary>
[Scoped]
public sealed class FollowDirectory(
    UarDb db, UnitOfWork work, IDirectory directory, PersonStore persons, Departures departures, TimeProvider clock)
{
    public const string Deleted = "their account was deleted from the directory";

    private const int Chunk = 500;
    private static readonly TimeSpan AtOnce = TimeSpan.FromHours(1);

    /// <summary>
    /// Refreshes one person from the directory in a separate transaction, so the result is kept even if the caller then fails.
    /// </summary>
    /// <returns>The person as they are now; null when Uar has not stored them.</returns>
    public static async Task<Person?> RefreshInOwnScopeAsync(IServiceScopeFactory scopes, string personId, CancellationToken ct)
    {
        await using var scope = scopes.CreateAsyncScope();
        return await scope.ServiceProvider.GetRequiredService<FollowDirectory>().OneAsync(personId, ct);
    }

    /// <summary>
    /// Why the account's holder counts as having left: it was deleted, or disabled by someone other than Uar. Otherwise null, also for an
    /// account that has only expired.
    /// </summary>
    public static string? WhyGone(AccountStanding? entry, bool keptDisabled) =>
        entry is null ? Deleted
        : !entry.Enabled && !keptDisabled ? "their account was disabled in the directory"
        : null;

    /// <summary>Refreshes every active person who has an account. If a read fails, nobody is marked as left.</summary>
    public async Task EveryoneAsync(CancellationToken ct)
    {
        var (gone, total) = (new List<string>(), 0);
        var active = db.People.AsNoTracking()
            .Where(person => person.DirectoryId != null && person.LeftAt == null && person.MergedIntoId == null);
        foreach (var ids in (await active.Select(person => person.DirectoryId!).ToListAsync(ct)).Chunk(Chunk))
        {
            var people = await active.Where(person => ids.Contains(person.DirectoryId)).ToListAsync(ct);
            var ours = await db.Accounts.Where(account => account.KeptDisabled && ids.Contains(account.DirectoryId))
                .ToDictionaryAsync(account => account.DirectoryId, account => account.Origin, ct);
            var entries = (await directory.StandingsOfAsync(ids, ct)).ToDictionary(entry => entry.Id);
            total += people.Count;
            foreach (var person in people)
            {
                var entry = entries.GetValueOrDefault(person.DirectoryId!);
                if (WhyGone(entry, ours.ContainsKey(person.DirectoryId!)) is not null)
                {
                    gone.Add(person.Id);
                }
                else if (person.SeemsGoneSince is not null || !person.IsDescribedBy(entry!.Username, entry.Name, entry.Email)
                    || (entry.Enabled && ours.TryGetValue(entry.Id, out var origin) && origin == AccountOrigin.Linked))
                {
                    await OneAsync(person.Id, ct);
                }
            }
        }

        foreach (var id in gone)
        {
            await FollowAsync(id, person => Task.FromResult(person.SeemsGoneSince is null && !Unusual.AreMany(gone.Count, total)), ct);
        }
    }

    /// <summary>Confirms a held departure for an admin. The account is read again, and the person stays if it is back.</summary>
    public Task<Person?> ConfirmAsync(string personId, CancellationToken ct) => FollowAsync(personId, _ => Task.FromResult(true), ct);

    /// <summary>Clears a held departure if the person's account is back. It never marks anyone as left.</summary>
    public Task<Person?> LookAgainAsync(string personId, CancellationToken ct) => FollowAsync(personId, _ => Task.FromResult(false), ct);

    /// <summary>
    /// Refreshes one person. A misconfigured directory would show everyone as gone, one at a time, so the last hour's departures count
    /// together towards the limit at which an admin must confirm.
    /// </summary>
    private Task<Person?> OneAsync(string personId, CancellationToken ct) => FollowAsync(
        personId,
        async person =>
        {
            var since = clock.GetUtcNow() - AtOnce;
            var withAccount = db.People.Where(other => other.DirectoryId != null);
            var left = await withAccount.CountAsync(other => other.LeftAt > since && other.LeftBy == null, ct);
            return person.SeemsGoneSince is null
                && !Unusual.AreMany(left + 1, of: left + await withAccount.CountAsync(other => other.LeftAt == null, ct));
        },
        ct);

    private Task<Person?> FollowAsync(string personId, Func<Person, Task<bool>> isPlausible, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var person = await persons.FindAsync(personId, ct);
            if (person?.DirectoryId is not { } id)
            {
                return person;
            }

            // Read our row before the directory. Uar sets KeptDisabled before it disables an account, so a stale row makes this step retry.
            var account = await db.Accounts.SingleOrDefaultAsync(each => each.DirectoryId == id, ct);
            var entry = await directory.StandingOfAsync(id, ct);
            if (entry is not null)
            {
                await persons.RenameAsync(person, entry.Username, entry.Name, entry.Email, ct);
            }

            if (!person.HasLeft && entry is { Enabled: true } && account is { Origin: AccountOrigin.Linked })
            {
                // The account is enabled again, so if it is disabled later, someone else did that.
                account.KeptDisabled = false;
            }

            if (person.HasLeft || WhyGone(entry, account?.KeptDisabled == true) is not { } why)
            {
                person.SeemsGoneSince = null;
                return person;
            }

            account?.Touch();
            await (await isPlausible(person) ? departures.LeaveAsync(person, why, by: null, ct) : HoldAsync(person, ct));
            return person;
        },
        ct);

    private async Task HoldAsync(Person person, CancellationToken ct)
    {
        if (!await db.People.AnyAsync(other => other.SeemsGoneSince != null, ct))
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "leavers-held", RequestId: null));
        }

        person.SeemsGoneSince ??= clock.GetUtcNow();
    }
}
