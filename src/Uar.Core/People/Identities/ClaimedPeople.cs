using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

/// <summary>The people who have used single sign-on. A provider cannot be asked who holds a role, so they are remembered.</summary>
public sealed class ClaimedPeople(DbContextOptions<UarDb> options, IDirectory directory, RoleSettings settings, TimeProvider clock)
{
    /// <summary>Nobody tells us when someone leaves. This outlasts a quarter, in which a sponsor may sign in only once.</summary>
    private static readonly TimeSpan Remembered = TimeSpan.FromDays(180);

    public async Task<ClaimedPerson?> FindAsync(string id, CancellationToken ct) =>
        (await WhereAsync(person => person.Id == id, ct)).SingleOrDefault();

    /// <summary>Those whom claims put into a role, and those without an account who go by a username.</summary>
    internal async Task<IReadOnlyList<DirectoryAccount>> MembersAsync(
        string audience, IReadOnlyList<DirectoryAccount> inDirectory, CancellationToken ct)
    {
        var (kind, name) = Audience.Split(audience);
        var values = settings.Claims[name].ToList();
        var found = kind switch
        {
            "role" when values.Count > 0 => await WhereAsync(person => person.RoleValues.Any(value => values.Contains(value)), ct),
            "user" when inDirectory.Count == 0 => await WhereAsync(person => person.Username == name, ct),
            _ => [],
        };

        var members = new List<DirectoryAccount>();
        foreach (var person in found.ExceptBy(inDirectory.Select(account => account.Username), person => person.Username))
        {
            var account = Principal.HasNoAccount(person.Id) ? person.AsAccount() : await directory.FindByIdAsync(person.Id, ct);
            if (account is not null && (kind == "role" || account.Username == name))
            {
                members.Add(account with { Email = account.Email ?? person.Email });
            }
        }

        return members;
    }

    private async Task<List<ClaimedPerson>> WhereAsync(Expression<Func<ClaimedPerson, bool>> holds, CancellationToken ct)
    {
        if (!settings.HasSingleSignOn)
        {
            return [];
        }

        var since = clock.GetUtcNow() - Remembered;
        await using var db = new UarDb(options);
        return await db.ClaimedPeople.AsNoTracking().Where(person => person.SignedInAt > since).Where(holds).ToListAsync(ct);
    }
}
