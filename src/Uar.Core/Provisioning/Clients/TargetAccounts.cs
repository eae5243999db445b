using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <param name="Member">How the assignment's entitlement names the account. Null when nothing is about to be given.</param>
internal sealed record Claim(Assignment Assignment, FoundUser User, string? Member);

/// <summary>Finds people's accounts in one target: by the id that Uar has noted, and else by username.</summary>
internal sealed class TargetAccounts(NamedTarget target, UarDb db, UnitOfWork work, IDirectory directory, SiteSettings site)
{
    private IQueryable<TargetAccount> Known => db.TargetAccounts.Where(account => account.Target == target.Key);

    public Task<TargetAccount?> OfAsync(Person person, CancellationToken ct) =>
        Known.AsNoTracking().SingleOrDefaultAsync(account => account.PersonId == person.Id, ct);

    public Task<Dictionary<string, TargetAccount>> OfAsync(List<string> personIds, CancellationToken ct) =>
        Known.AsNoTracking().Among(account => account.PersonId, personIds).ToDictionaryAsync(account => account.PersonId, ct);

    public async Task<FoundUser?> FollowAsync(TargetAccount? known, CancellationToken ct) =>
        known is null ? null : await target.Client.FollowUserAsync(known.Key, ct);

    public async Task<FoundUser?> FindByNameAsync(Person person, CancellationToken ct) =>
        target.UsernameOf(person.Username, person.Email) is { } username ? await target.Client.FindUserAsync(username, ct) : null;

    /// <summary>Before anything is given, links each account to its person, and stores the assignment's member value.</summary>
    /// <returns>The reason for each assignment that was refused, because its account is or may be someone else's.</returns>
    public async Task<Dictionary<Assignment, string>> ClaimAsync(List<Claim> claims, CancellationToken ct) =>
        claims.Count == 0 ? [] : await work.RunAsync(() => StoreAsync(claims, ct), ct);

    public Task<bool> NoteLockAsync(Person person, bool keptLocked, CancellationToken ct) => work.RunAsync(
        async () => (await Known.SingleAsync(account => account.PersonId == person.Id, ct)).KeptLocked = keptLocked, ct);

    /// <summary>Adds to each listed member their username in the target, and the directory account that maps to that username.</summary>
    public async Task<List<Member>> IdentifyAsync(IReadOnlyList<Member> listed, CancellationToken ct)
    {
        var noted = (await listed.Select(member => member.Value).Distinct()
            .LookUpAsync(keys => Known.AsNoTracking().Among(account => account.Key, keys), ct)).ToDictionary(account => account.Key);
        var members = new List<Member>();
        foreach (var member in listed.OrderBy(member => member.IsIndirect).DistinctBy(member => member.Value))
        {
            var username = member.Username ?? noted.GetValueOrDefault(member.Value)?.Name
                ?? (await target.Client.FollowUserAsync(member.Value, ct))?.Name;
            members.Add(member with { Username = username ?? member.Value });
        }

        // The username template cannot be inverted, so look up the likely accounts and apply it to each.
        List<string> names = [.. members.Select(member => member.Username!.ToLowerInvariant())];
        var accounts = (await directory.FindByNamesAsync([.. names.Union(names.Select(name => name.Split('@')[0]))], ct))
            .ToLookup(account => target.UsernameOf(account.Username, account.Email) ?? "", StringComparer.OrdinalIgnoreCase);
        return members.ConvertAll(member => member with { Account = accounts[member.Username!].ToList() is [var only] ? only : null });
    }

    private async Task<Dictionary<Assignment, string>> StoreAsync(List<Claim> claims, CancellationToken ct)
    {
        var rows = await Known.Among(account => account.PersonId, claims.ConvertAll(each => each.Assignment.PersonId)).ToListAsync(ct);
        rows.AddRange(await Known.Among(account => account.Key, claims.ConvertAll(each => each.User.Key)).ToListAsync(ct));
        var stored = await db.Assignments.Among(each => each.Id, claims.ConvertAll(each => each.Assignment.Id))
            .ToDictionaryAsync(each => each.Id, ct);
        var refused = new Dictionary<Assignment, string>();
        foreach (var (assignment, user, member) in claims)
        {
            var (person, holder) = (assignment.Person, rows.Find(row => row.Key == user.Key));
            if (await RivalAsync(holder, user, person, ct) is { } rival)
            {
                refused[assignment] = await ExplainAsync(user, rival, ct);
                continue;
            }

            if (holder is null && stored[assignment.Id].OwnsAccount != true && await MayBelongToNamesakeAsync(user, person, ct))
            {
                stored[assignment.Id].OwnsAccount = false;
                refused[assignment] =
                    $"Uar chose the username of this guest, and the account {user.Name} at {target.Key} may be someone else's. "
                    + "Say on the Targets page that it is theirs, or give the guest another username.";
                continue;
            }

            Tie(person, user, holder, rows);
            assignment.Member = stored[assignment.Id].Member ??= member;
        }

        return refused;
    }

    private void Tie(Person person, FoundUser user, TargetAccount? holder, List<TargetAccount> rows)
    {
        if (holder is not null && holder.PersonId != person.Id)
        {
            db.TargetAccounts.Remove(holder);
            rows.RemoveAll(row => row == holder);
        }

        var own = rows.Find(row => row.PersonId == person.Id)
            ?? db.TargetAccounts.Add(new() { Target = target.Key, PersonId = person.Id, Key = user.Key, Name = user.Name }).Entity;
        (own.Key, own.Name, own.KeptLocked) = (user.Key, user.Name, holder?.KeptLocked == true);
        rows.Add(own);
    }

    /// <summary>
    /// Finds out whether the account is someone else's. An account with an id stays with its first holder. One known only by name is free
    /// again once that holder has no entitlement left in the target.
    /// </summary>
    /// <returns>The other person's id, or null.</returns>
    private async Task<string?> RivalAsync(TargetAccount? holder, FoundUser user, Person person, CancellationToken ct) =>
        (holder?.PersonId ?? user.MadeFor) is { } other && !person.AllIds.Contains(other) && (user.Id is not null
            || await db.Assignments.AnyAsync(each => each.PersonId == other && each.Target == target.Key && each.Member != null, ct))
            ? other
            : null;

    /// <summary>True when the account may be a namesake's: a guest's username is derived from the name that they typed.</summary>
    private async Task<bool> MayBelongToNamesakeAsync(FoundUser user, Person person, CancellationToken ct) =>
        user is { Id: not null, MadeFor: null } && user.Id != person.DirectoryId
        && !user.Name.Equals(person.Email, StringComparison.OrdinalIgnoreCase)
        && !site.InternalDomains.Contains(person.Email?.Split('@')[^1])
        && await db.Accounts.AnyAsync(account => account.DirectoryId == person.DirectoryId && account.Origin == AccountOrigin.Created, ct);

    private async Task<string> ExplainAsync(FoundUser user, string rivalId, CancellationToken ct)
    {
        var rival = await db.People.Where(person => person.Id == rivalId).Select(person => person.Name).SingleOrDefaultAsync(ct);
        return $"The account {user.Name} at {target.Key} belongs to another person ({rival ?? "unknown to Uar"}). "
            + (user.Id is null ? "Try again when their access there is gone" : "Rename or delete it there")
            + ", or merge the two if they are one.";
    }
}
