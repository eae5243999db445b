using System.Data.Common;
using System.Linq.Expressions;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.Extensions.Options;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Directories.BuiltIn;

/// <summary>
/// A directory in Uar's own database, for sites without Active Directory. Each call has a context of its own, so that it
/// behaves as an outside system does: its writes are no part of the caller's transaction.
/// </summary>
public sealed class BuiltInDirectory(DbContextOptions<UarDb> options, TimeProvider clock, IOptions<PasswordHasherOptions>? hashing = null)
    : IDirectory, IDirectoryChanges
{
    private const int ShortestPassword = 7;

    private static readonly BuiltInUser Nobody = new() { Username = "", Name = "" };

    private static readonly Expression<Func<UarDb, IQueryable<BuiltInUser>, IQueryable<UserRow>>> JoinGroups = (db, users) =>
        from user in users
        from membership in db.BuiltInMemberships.Where(row => row.MemberId == user.Id).DefaultIfEmpty()
        from team in db.BuiltInGroups.Where(row => row.Id == membership.GroupId).DefaultIfEmpty()
        select new UserRow(user, team.Dn);

    private static readonly CompiledQuery<string, UserRow> ById = WithGroups((db, id) => db.BuiltInUsers.Where(user => user.Id == id));
    private static readonly CompiledQuery<string, UserRow> ByName = WithGroups(
        (db, name) => db.BuiltInUsers.Where(user => user.Username == name));
    private static readonly CompiledQuery<string, UserRow> ByEmail = WithGroups(
        (db, email) => db.BuiltInUsers.Where(user => user.Email == email));
    private static readonly CompiledQuery<string, UserRow> Everyone = WithGroups((db, _) => db.BuiltInUsers);

    private static readonly CompiledQuery<string, UserRow> ByGroup = WithGroups((db, id) =>
        db.BuiltInUsers.Where(user => db.BuiltInMemberships.Where(row => row.GroupId == id).Select(row => row.MemberId).Contains(user.Id)));

    private static readonly CompiledQuery<string, BuiltInGroup> GroupById = new(
        (db, id) => db.BuiltInGroups.Where(group => group.Id == id));

    private static readonly RowsByKey<BuiltInUser> Users = new(db => db.BuiltInUsers, user => user.Id);

    private static readonly RowsByKey<GroupRow> GroupsAbove = new(
        db => from row in db.BuiltInMemberships
              join team in db.BuiltInGroups on row.GroupId equals team.Id
              select new GroupRow { MemberId = row.MemberId, Group = team },
        row => row.MemberId);

    private static readonly CompiledQuery<string, string> GroupsBelow = new((db, id) =>
        from row in db.BuiltInMemberships join team in db.BuiltInGroups on row.MemberId equals team.Id where row.GroupId == id select team.Id);

    private readonly IDbContextFactory<UarDb> _contexts = Databases.Pool(options);
    private readonly PasswordHasher<BuiltInUser> _hasher = new(hashing);
    private string? _decoyHash;

    public string Kind => "built-in";

    public Task CheckAsync(CancellationToken ct) => UseAsync(db => db.BuiltInUsers.AnyAsync(ct));

    public async Task<SignInResult> SignInAsync(string username, string password, CancellationToken ct)
    {
        var name = Key(username);
        var users = await UseAsync(db => db.BuiltInUsers.Where(user => user.Username == name || user.Email == name).ToListAsync(ct));
        var user = users is [var only] ? only : Nobody;

        // Check a hash even for an unknown user, so that the response time does not reveal which names exist.
        _decoyHash ??= _hasher.HashPassword(Nobody, Guid.NewGuid().ToString());
        var verdict = _hasher.VerifyHashedPassword(user, user.PasswordHash ?? _decoyHash, password);
        return user switch
        {
            _ when verdict == PasswordVerificationResult.Failed => new(null, SignInFailure.WrongNameOrPassword),
            { Enabled: false } => new(null, SignInFailure.Disabled),
            _ when user.ExpiresAt <= clock.GetUtcNow() => new(null, SignInFailure.Expired),
            _ => new(await FindByIdAsync(user.Id, ct) ?? throw NoSuchAccount(user.Id), null),
        };
    }

    public async Task<DirectoryAccount?> FindByIdAsync(string id, CancellationToken ct) =>
        (await FindAsync(ById, Key(id), ct)).SingleOrDefault();

    public async Task<AccountStanding?> StandingOfAsync(string id, CancellationToken ct) =>
        (await StandingsOfAsync([Key(id)], ct)).SingleOrDefault();

    public async Task<IReadOnlyList<AccountStanding>> StandingsOfAsync(IReadOnlyList<string> ids, CancellationToken ct) =>
        (await UseAsync(db => Users.ReadAsync(db, ids, ct))).ConvertAll(user => AccountStanding.Of(Describe(user, [])));

    public Task<IReadOnlyList<DirectoryAccount>> FindByIdsAsync(IReadOnlyList<string> ids, CancellationToken ct) =>
        FindAmongAsync(ids, (db, some) => db.BuiltInUsers.Where(user => some.Contains(user.Id)), ct);

    /// <summary>Always empty: built-in accounts have no aliases.</summary>
    public Task<IReadOnlyList<DirectoryAccount>> FindByAliasAsync(string email, CancellationToken ct) =>
        Task.FromResult<IReadOnlyList<DirectoryAccount>>([]);

    public async Task<DirectoryAccount?> FindByUsernameAsync(string username, CancellationToken ct) =>
        (await FindAsync(ByName, Key(username), ct)).SingleOrDefault();

    public Task<DirectoryAccount?> FindByDnAsync(string dn, CancellationToken ct) =>
        FindByUsernameAsync(DistinguishedName.CommonName(dn), ct);

    public async Task<IReadOnlyList<DirectoryAccount>> FindByEmailAsync(string email, CancellationToken ct) =>
        await FindAsync(ByEmail, Key(email), ct);

    public async Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct) => await FindAsync(Everyone, "", ct);

    public async Task<bool> IsNameTakenAsync(string username, CancellationToken ct) => await FindByUsernameAsync(username, ct) is not null;

    public async Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct) => await UseAsync(db =>
        usernames.Select(Key).LookUpAsync(some => db.BuiltInUsers.Select(user => user.Username).Where(name => some.Contains(name)), ct));

    public Task<IReadOnlyList<DirectoryAccount>> FindByNamesAsync(IReadOnlyList<string> names, CancellationToken ct) =>
        FindAmongAsync(names, (db, some) => db.BuiltInUsers.Where(user => some.Contains(user.Username) || some.Contains(user.Email!)), ct);

    public Task<IReadOnlyList<string>> GroupsOfAsync(DirectoryAccount account, CancellationToken ct) => AboveAsync(account.Id, ct);

    public async Task<GroupPowers> PowersOfAsync(DirectoryGroup group, CancellationToken ct) =>
        new(IsProtected: false, await AboveAsync(GroupId(group.Dn), ct));

    public Task<IReadOnlyList<DirectoryAccount>> MembersOfAsync(string group, bool nested, CancellationToken ct) =>
        UseAsync<IReadOnlyList<DirectoryAccount>>(async db =>
        {
            List<string> groups = [GroupId(group), .. nested ? await BelowAsync(db, GroupId(group), ct) : []];

            var rows = await ByGroup.ListForEachAsync(db, groups, ct);
            return Describe(rows.DistinctBy(row => (row.User.Id, row.Group)));
        });

    public async Task<Membership> MembershipAsync(string accountId, string groupId, CancellationToken ct) =>
        (await MembershipsAsync([accountId], groupId, ct))[accountId];

    public async Task<Dictionary<string, Membership>> MembershipsAsync(
        IReadOnlyList<string> accountIds, string groupId, CancellationToken ct)
    {
        var direct = (await UseAsync(db => GroupsAbove.ReadAsync(db, accountIds.Select(Key), ct)))
            .ToLookup(row => row.MemberId, row => row.Group.Id);
        var inside = direct.All(groups => groups.Contains(groupId)) ? [] : await UseAsync(db => BelowAsync(db, groupId, ct));
        return accountIds.ToDictionary(id => id, id =>
            direct[Key(id)].Contains(groupId) ? Membership.Direct
            : direct[Key(id)].Intersect(inside).Any() ? Membership.Nested
            : Membership.None);
    }

    public Task<HashSet<string>> DirectMembersAmongAsync(string groupId, IReadOnlyList<string> accountIds, CancellationToken ct) =>
        UseAsync(db => Memberships(db, groupId, accountIds).Select(row => row.MemberId).ToHashSetAsync(ct));

    public async Task<IReadOnlyList<DirectoryGroup>> FindGroupsLikeAsync(string pattern, CancellationToken ct)
    {
        var name = new Regex($"^{Regex.Escape(pattern).Replace(@"\*", ".*")}$", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking);
        return [.. (await UseAsync(db => db.BuiltInGroups.ToListAsync(ct))).Select(Describe).Where(group => name.IsMatch(group.Name))];
    }

    public async Task<DirectoryGroup?> FindGroupAsync(string group, CancellationToken ct) =>
        await UseAsync(db => GroupById.FirstOrDefaultAsync(db, GroupId(group), ct)) is { } found
            ? Describe(found)
            : null;

    public async Task<IReadOnlyList<DirectoryGroup>> FindGroupsByNameAsync(string commonName, CancellationToken ct)
    {
        var start = GroupId(DistinguishedName.Child(commonName, "")) + ",";
        return [.. (await UseAsync(db => db.BuiltInGroups.Where(group => group.Id.StartsWith(start)).ToListAsync(ct))).Select(Describe)];
    }

    public Task EnsureGroupAsync(string dn, CancellationToken ct) =>
        InsertAsync(new BuiltInGroup { Id = GroupId(dn), Dn = dn }, group => group.Id == GroupId(dn), ct);

    public async Task<DirectoryAccount> CreateAccountAsync(NewAccount account, CancellationToken ct)
    {
        DirectoryRules.RequireValidUsername(account.Username);
        var user = new BuiltInUser
        {
            Username = Key(account.Username),
            Name = string.IsNullOrWhiteSpace(account.Name) ? account.Username : account.Name.Trim(),
            Email = string.IsNullOrWhiteSpace(account.Email) ? null : Key(account.Email),
            Description = account.Description,
            ExpiresAt = account.ExpiresAt?.ToUniversalTime(),
            CreatedAt = DateTimeOffset.FromUnixTimeSeconds(clock.GetUtcNow().ToUnixTimeSeconds()),
        };
        return await InsertAsync(user, other => other.Username == user.Username, ct)
            ? Describe(user, [])
            : throw new DirectoryRefusedException($"The logon name '{account.Username}' is taken.");
    }

    public Task DeleteAccountAsync(string id, CancellationToken ct) => UseAsync(async db =>
    {
        await db.BuiltInMemberships.Where(row => row.MemberId == Key(id)).ExecuteDeleteAsync(ct);
        return await db.BuiltInUsers.Where(user => user.Id == Key(id)).ExecuteDeleteAsync(ct);
    });

    public async Task SetPasswordAsync(string id, string password, bool enable, CancellationToken ct)
    {
        var account = await FindByIdAsync(id, ct) ?? throw NoSuchAccount(id);
        DirectoryRules.RequireValidPassword(password, account.Username);
        if (password.Length < ShortestPassword)
        {
            throw new PasswordRefusedException($"Choose a password of at least {ShortestPassword} characters.");
        }

        var hash = _hasher.HashPassword(Nobody, password);
        await UpdateAsync(
            id,
            set => set.SetProperty(user => user.PasswordHash, hash).SetProperty(user => user.Enabled, user => user.Enabled || enable),
            ct);
    }

    public Task SetEnabledAsync(string id, bool enabled, CancellationToken ct) =>
        UpdateAsync(id, set => set.SetProperty(user => user.Enabled, enabled), ct);

    public Task SetExpiryAsync(string id, DateTimeOffset? expiresAt, CancellationToken ct) =>
        UpdateAsync(id, set => set.SetProperty(user => user.ExpiresAt, expiresAt?.ToUniversalTime()), ct);

    public Task FillEmailAsync(string id, string email, CancellationToken ct) =>
        UpdateAsync(id, set => set.SetProperty(user => user.Email, user => user.Email ?? Key(email)), ct);

    public async Task AddMemberAsync(string group, string accountId, CancellationToken ct)
    {
        var added = await UseAsync(db => db.Database.ExecuteSqlAsync(
            $"""
            INSERT INTO "BuiltInMemberships" ("GroupId", "MemberId")
            SELECT team."Id", member."Id" FROM "BuiltInGroups" AS team, "BuiltInUsers" AS member
            WHERE team."Id" = {GroupId(group)} AND member."Id" = {Key(accountId)} ON CONFLICT DO NOTHING
            """,
            ct));
        if (added == 0)
        {
            _ = await StandingOfAsync(accountId, ct) ?? throw NoSuchAccount(accountId);
            await RequireGroupAsync(group, ct);
        }
    }

    /// <summary>Makes one group a member of another.</summary>
    public async Task NestGroupAsync(string groupDn, string memberGroupDn, CancellationToken ct)
    {
        var (memberId, groupId) = (await RequireGroupAsync(memberGroupDn, ct), await RequireGroupAsync(groupDn, ct));
        var membership = new BuiltInMembership { GroupId = groupId, MemberId = memberId };
        await InsertAsync(membership, row => row.GroupId == groupId && row.MemberId == memberId, ct);
    }

    public Task RemoveMemberAsync(string group, string accountId, CancellationToken ct) => UseAsync(db =>
        db.BuiltInMemberships.Where(row => row.GroupId == GroupId(group) && row.MemberId == Key(accountId)).ExecuteDeleteAsync(ct));

    public Task ChangeMembersAsync(string groupId, IReadOnlyList<string> accountIds, bool add, CancellationToken ct) => UseAsync(db =>
    {
        if (!add)
        {
            return Memberships(db, groupId, accountIds).ExecuteDeleteAsync(ct);
        }

        db.BuiltInMemberships.AddRange(accountIds.Select(id => new BuiltInMembership { GroupId = groupId, MemberId = id }));
        return db.SaveChangesAsync(ct);
    });

    private static IQueryable<BuiltInMembership> Memberships(UarDb db, string groupId, IReadOnlyList<string> accountIds) =>
        db.BuiltInMemberships.Among(row => row.MemberId, [.. accountIds]).Where(row => row.GroupId == groupId);

    private static Task<List<string>> BelowAsync(UarDb db, string groupId, CancellationToken ct) =>
        Nesting.ReachAsync([groupId], async parents => await GroupsBelow.ListForEachAsync(db, parents, ct));

    // PostgreSQL refuses a null character even in a comparison.
    private static string Key(string text) => text.Trim().ToLowerInvariant().Replace('\0', '\uFFFD');

    private static string GroupId(string dn) => Key(DistinguishedName.Normalize(dn));

    private static DirectoryRefusedException NoSuchAccount(string id) => new($"The directory has no account with the id {id}.");

    private static DirectoryGroup Describe(BuiltInGroup group) => new(group.Id, group.Dn, DistinguishedName.CommonName(group.Dn));

    private static DirectoryAccount Describe(BuiltInUser user, IReadOnlyList<string> groups) =>
        new(user.Id, DistinguishedName.Child(user.Username, BuiltInNames.People), user.Username, user.Name, user.Email)
        {
            Enabled = user.Enabled,
            ExpiresAt = user.ExpiresAt,
            Description = user.Description,
            Department = user.Department,
            Title = user.Title,
            ManagerDn = user.Manager is { } manager ? DistinguishedName.Child(manager, BuiltInNames.People) : null,
            CreatedAt = user.CreatedAt,

            // Built-in accounts sign in only to Uar, and those sign-ins are in the audit log.
            LastSignInAt = user.CreatedAt,
            MemberOf = groups,
        };

    private static List<DirectoryAccount> Describe(IEnumerable<UserRow> rows) =>
    [
        .. rows.GroupBy(row => row.User.Id, (_, own) => Describe(own.First().User, [.. own.Select(row => row.Group).OfType<string>()]))
            .OrderBy(account => account.Username, StringComparer.Ordinal),
    ];

    private static CompiledQuery<string, UserRow> WithGroups(Expression<Func<UarDb, string, IQueryable<BuiltInUser>>> which) =>
        new CompiledQuery<string, BuiltInUser>(which).Then(JoinGroups);

    private async Task<IReadOnlyList<DirectoryAccount>> FindAmongAsync(
        IEnumerable<string> keys, Func<UarDb, List<string>, IQueryable<BuiltInUser>> which, CancellationToken ct)
    {
        var join = JoinGroups.Compile(preferInterpretation: true);
        var rows = await UseAsync(db => keys.Select(Key).LookUpAsync(some => join(db, which(db, some)), ct));
        return Describe(rows.DistinctBy(row => (row.User.Id, row.Group)));
    }

    private async Task<List<DirectoryAccount>> FindAsync(CompiledQuery<string, UserRow> query, string key, CancellationToken ct) =>
        Describe(await UseAsync(db => query.ListAsync(db, key, ct)));

    private async Task<string> RequireGroupAsync(string dn, CancellationToken ct) =>
        await FindGroupAsync(dn, ct) is null ? throw new DirectoryRefusedException($"The directory has no group {dn}.") : GroupId(dn);

    private Task<IReadOnlyList<string>> AboveAsync(string memberId, CancellationToken ct) => UseAsync<IReadOnlyList<string>>(async db =>
    {
        var names = new Dictionary<string, string>();
        var ids = await Nesting.ReachAsync([memberId], async members =>
        {
            var groups = (await GroupsAbove.ReadAsync(db, members, ct)).ConvertAll(row => row.Group);
            groups.ForEach(group => names[group.Id] = group.Dn);
            return groups.Select(group => group.Id);
        });
        return ids.ConvertAll(id => names[id]);
    });

    private async Task UpdateAsync(string id, Action<UpdateSettersBuilder<BuiltInUser>> change, CancellationToken ct)
    {
        if (await UseAsync(db => db.BuiltInUsers.Where(user => user.Id == Key(id)).ExecuteUpdateAsync(change, ct)) == 0)
        {
            throw NoSuchAccount(id);
        }
    }

    /// <summary>
    /// Inserts a row, or returns false if a duplicate exists. The unique index decides; checking first only keeps errors out of the log.
    /// </summary>
    private Task<bool> InsertAsync<T>(T row, Expression<Func<T, bool>> twin, CancellationToken ct)
        where T : class => UseAsync(async db =>
        {
            if (await db.Set<T>().AnyAsync(twin, ct))
            {
                return false;
            }

            try
            {
                db.Add(row);
                await db.SaveChangesAsync(ct);
                return true;
            }
            catch (DbUpdateException error) when (error.InnerException is DbException && !Databases.IsOutage(error))
            {
                return await db.Set<T>().AnyAsync(twin, ct)
                    ? false
                    : throw new DirectoryRefusedException(error.InnerException.Message, error);
            }
        });

    private async Task<T> UseAsync<T>(Func<UarDb, Task<T>> work)
    {
        await using var db = await _contexts.CreateDbContextAsync();
        db.ChangeTracker.QueryTrackingBehavior = QueryTrackingBehavior.NoTracking;
        try
        {
            return await work(db);
        }
        catch (Exception error) when (Databases.IsOutage(error))
        {
            throw new OutageException("The directory", error.GetBaseException().Message, error);
        }
    }

    private sealed record UserRow(BuiltInUser User, string? Group);

    private sealed class GroupRow
    {
        public required string MemberId { get; init; }
        public required BuiltInGroup Group { get; init; }
    }
}
