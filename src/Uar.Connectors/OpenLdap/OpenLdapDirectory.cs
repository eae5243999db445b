using System.Globalization;
using Uar.Connectors.Ldap;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.OpenLdap;

/// <summary>OpenLDAP as the site's directory. Its ppolicy overlay is what disables an account, and ends it on a date.</summary>
public sealed partial class OpenLdapDirectory : IDirectory, IDisposable
{
    private const int LongestLookup = 256;

    /// <summary>For more accounts than this, reading all groups is quicker than asking for each one's.</summary>
    private const int FewAccounts = 20;

    private const string TimeFormat = "yyyyMMddHHmmss.FFFFFFF'Z'";

    private readonly LdapSettings _settings;
    private readonly PosixIds? _ids;
    private readonly LdapClient _client;
    private readonly OpenLdapPeople _people;
    private readonly OpenLdapGroups _groups;

    /// <param name="ids">Needed when the settings ask for POSIX attributes.</param>
    public OpenLdapDirectory(LdapSettings settings, PosixIds? ids = null)
    {
        (_settings, _ids, _client) = (settings, ids, new LdapClient(settings.Server));
        _people = new OpenLdapPeople(_client, settings.Bases);
        _groups = new OpenLdapGroups(_client, _people);
    }

    public string Kind => "openldap";

    public Task<string?> WhyNoAccountsInAsync(string folder, CancellationToken ct) => _settings.WhyNoAccountsInAsync(_client, folder, ct);

    public Task CheckAsync(CancellationToken ct) => _settings.CheckBasesAsync(_client, ct);

    /// <inheritdoc cref="OpenLdapPeople.AreLocksEnforcedAsync"/>
    public Task<bool> AreLocksEnforcedAsync(CancellationToken ct) => _people.AreLocksEnforcedAsync(ct);

    public async Task<SignInResult> SignInAsync(string username, string password, CancellationToken ct)
    {
        var (name, domain) = (username.Trim(), $"@{_settings.Domain}");
        if (name.Length == 0 || !DirectoryRules.CanBeSent(password))
        {
            return new(null, SignInFailure.WrongNameOrPassword);
        }

        // An unknown name is bound too, so that the timing does not reveal whether it exists.
        var found = await FindAsync("uid", name.EndsWith(domain, StringComparison.OrdinalIgnoreCase) ? name[..^domain.Length] : name, ct);
        var dn = found is [var only] ? only.Dn : DistinguishedName.Child(Guid.NewGuid().ToString(), _settings.AccountFolder);
        if (await _client.TryBindAsync(dn, password, ct) is not null || found.Count != 1)
        {
            return new(null, SignInFailure.WrongNameOrPassword);
        }

        // Without a password policy, the server lets disabled and expired accounts bind, so they are refused here.
        return (await DescribeAsync(found, ct))[0] switch
        {
            { Enabled: false } => new(null, SignInFailure.Disabled),
            var account when account.ExpiresAt <= TimeProvider.System.GetUtcNow() => new(null, SignInFailure.Expired),
            var account => new(account, null),
        };
    }

    public async Task<DirectoryAccount?> FindByIdAsync(string id, CancellationToken ct) =>
        (await FindByIdsAsync([id], ct)).SingleOrDefault();

    public async Task<DirectoryAccount?> FindByDnAsync(string dn, CancellationToken ct) =>
        (await DescribeAsync(await FindAsync("entryDN", dn, ct), ct)).SingleOrDefault();

    public async Task<AccountStanding?> StandingOfAsync(string id, CancellationToken ct) =>
        (await StandingsOfAsync([id], ct)).SingleOrDefault();

    public async Task<IReadOnlyList<AccountStanding>> StandingsOfAsync(IReadOnlyList<string> ids, CancellationToken ct) =>
        (await _people.ByIdsAsync(ids, ct)).ConvertAll(user => AccountStanding.Of(AccountOf(user)));

    public async Task<IReadOnlyList<DirectoryAccount>> FindByIdsAsync(IReadOnlyList<string> ids, CancellationToken ct) =>
        await DescribeAsync(await _people.ByIdsAsync(ids, ct), ct);

    public async Task<DirectoryAccount?> FindByUsernameAsync(string username, CancellationToken ct) =>
        await DescribeAsync(await FindAsync("uid", username, ct), ct) is [var only] ? only : null;

    public async Task<IReadOnlyList<DirectoryAccount>> FindByEmailAsync(string email, CancellationToken ct) =>
        (await DescribeAsync(await FindAsync("mail", email, ct), ct))
            .FindAll(account => email.Trim().Equals(account.Email, StringComparison.OrdinalIgnoreCase));

    public async Task<IReadOnlyList<DirectoryAccount>> FindByAliasAsync(string email, CancellationToken ct) =>
        (await DescribeAsync(await FindAsync("mail", email, ct), ct))
            .FindAll(account => account.Aliases.Contains(email, StringComparer.OrdinalIgnoreCase));

    public async Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct)
    {
        var users = new List<OpenLdapUser>();
        await foreach (var page in _client.SearchByPageAsync(_settings.Bases, OpenLdapPeople.IsPerson, OpenLdapPeople.Attributes, ct))
        {
            users.AddRange(page.Select(_people.Read));
        }

        return await DescribeAsync(users, ct);
    }

    public async Task<bool> IsNameTakenAsync(string username, CancellationToken ct) =>
        (await TakenNamesAsync([username.ToLowerInvariant()], ct)).Count > 0;

    public async Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct)
    {
        var holders = await _client.SearchAnyAsync(_people.Root, Anything, usernames.Select(name => Is("uid", name)), ["uid"], ct);
        var held = holders.SelectMany(entry => entry.Texts("uid")).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var isHeld = usernames.ToLookup(name => held.Contains(name) || SystemLogins.Has(name));
        return [.. isHeld[true], .. await _groups.LeftInGroupsAsync([.. isHeld[false]], ct)];
    }

    public async Task<IReadOnlyList<DirectoryAccount>> FindByNamesAsync(IReadOnlyList<string> names, CancellationToken ct) =>
        await DescribeAsync(
        await _people.SearchAsync(_settings.Bases, names.Select(name => Is(name.Contains('@') ? "mail" : "uid", name)), ct), ct);

    public async Task<IReadOnlyList<string>> GroupsOfAsync(DirectoryAccount account, CancellationToken ct)
    {
        // The entry is read again because a posixGroup lists the login in its original case, while the username is lower-cased.
        var own = await _people.ByIdsAsync([account.Id], ct) is [var user] ? await _groups.HoldingAsync(user.Dn, user.Name, ct) : [];
        return [.. own.Concat(await _groups.AboveAsync(own, ct)).Select(group => group.Name).Distinct()];
    }

    public async Task<IReadOnlyList<DirectoryAccount>> MembersOfAsync(string group, bool nested, CancellationToken ct)
    {
        if (await _groups.FindAsync(group, ct) is not { } found)
        {
            return [];
        }

        var (users, inner, _) = await _groups.MembersOfAsync(found, ct);
        return await DescribeAsync([.. users, .. nested ? await _groups.UsersBelowAsync(inner, ct) : []], ct);
    }

    public async Task<Membership> MembershipAsync(string accountId, string groupId, CancellationToken ct) =>
        await _people.ByIdsAsync([accountId], ct) is not [var user]
            || await _groups.FindAsync(groupId, ct) is not { } group ? Membership.None
        : await _groups.ListsAsync(group, group.MemberOf(user), ct) ? Membership.Direct
        : await _groups.OtherMembershipAsync(group, user, ct);

    public async Task<HashSet<string>> DirectMembersAmongAsync(string groupId, IReadOnlyList<string> accountIds, CancellationToken ct)
    {
        if (await _groups.FindAsync(groupId, ct) is not { } group)
        {
            return [];
        }

        var listed = (await _groups.ValuesOfAsync(group, ct)).ToHashSet();
        return
        [
            .. (await _people.ByIdsAsync(accountIds, ct)).Where(user => listed.Contains(group.MemberOf(user))).Select(user => user.Key),
        ];
    }

    public async Task<DirectoryGroup?> FindGroupAsync(string group, CancellationToken ct) =>
        await _groups.FindAsync(group, ct) is { } found ? GroupOf(found) : null;

    public Task<IReadOnlyList<DirectoryGroup>> FindGroupsByNameAsync(string commonName, CancellationToken ct) =>
        SearchGroupsAsync(Is("cn", commonName), ct);

    public Task<IReadOnlyList<DirectoryGroup>> FindGroupsLikeAsync(string pattern, CancellationToken ct) =>
        SearchGroupsAsync(IsLike("cn", pattern), ct);

    public async Task<bool> MayChangeMembersAsync(DirectoryGroup group, CancellationToken ct)
    {
        try
        {
            await _groups.CheckRightsAsync(await RequireGroupAsync(group.Id, ct), ct);
            return true;
        }
        catch (DirectoryRefusedException)
        {
            return false;
        }
    }

    public async Task<GroupPowers> PowersOfAsync(DirectoryGroup group, CancellationToken ct)
    {
        var found = await RequireGroupAsync(group.Id, ct);
        var above = await _groups.AboveAsync([found], ct);
        return new GroupPowers(above.Prepend(found).Any(await _groups.PowerTestAsync(ct)), above.ConvertAll(each => each.Name));
    }

    public void Dispose() => _client.Dispose();

    private static DirectoryGroup GroupOf(OpenLdapGroup group) => new(group.Id, group.Name, group.CommonName);

    private static List<OpenLdapGroup> Above(List<OpenLdapGroup> groups, ILookup<string, OpenLdapGroup> byMember)
    {
        var reached = groups.ToList();
        for (var next = 0; next < reached.Count; next++)
        {
            reached.AddRange([.. byMember[DistinguishedName.Normalize(reached[next].Name)].Except(reached)]);
        }

        return reached;
    }

    private static DateTimeOffset? TimeOf(string? text) =>
        DateTimeOffset.TryParseExact(
            text, [TimeFormat, "yyyyMMddHHmm'Z'"], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : null;

    /// <summary>Of several addresses the first is the account's own.</summary>
    private static DirectoryAccount AccountOf(OpenLdapUser user)
    {
        var (entry, addresses) = (user.Entry, Array.ConvertAll(user.Entry.Texts("mail"), address => address.Trim().ToLowerInvariant()));
        var name = entry.Text("displayName") ?? entry.Text("cn") ?? user.Name;
        return new(user.Key, user.Dn, user.Name.ToLowerInvariant(), name, addresses.FirstOrDefault())
        {
            Enabled = !user.IsLocked,
            ExpiresAt = TimeOf(entry.Text(OpenLdapPeople.EndTime)),
            Description = entry.Text("description"),
            Department = entry.Text("departmentNumber") ?? entry.Text("ou"),
            Title = entry.Text("title"),
            ManagerDn = entry.Text("manager"),
            CreatedAt = TimeOf(entry.Text("createTimestamp")),
            Aliases = [.. addresses.Skip(1)],
        };
    }

    private async Task<List<OpenLdapUser>> FindAsync(string attribute, string value, CancellationToken ct) =>
        value.Length > LongestLookup ? [] : await _people.FindAsync(attribute, [value.Trim()], ct);

    private async Task<IReadOnlyList<DirectoryGroup>> SearchGroupsAsync(string filter, CancellationToken ct) =>
        (await _groups.SearchAsync(_settings.GroupSearchBase ?? _people.Root, [filter], ct)).ConvertAll(GroupOf);

    private async Task<OpenLdapGroup> RequireGroupAsync(string group, CancellationToken ct) =>
        await _groups.FindAsync(group, ct) ?? throw new DirectoryRefusedException($"The directory has no group {group}.");

    private async Task<List<DirectoryAccount>> DescribeAsync(List<OpenLdapUser> users, CancellationToken ct)
    {
        if (users.Count == 0)
        {
            return [];
        }

        var (isPowerful, byMember) = (await _groups.PowerTestAsync(ct), users.Count > FewAccounts ? await _groups.ByMemberAsync(ct) : null);
        var (accounts, service) = (new List<DirectoryAccount>(), DistinguishedName.Normalize(_settings.BindDn));
        foreach (var user in users.DistinctBy(user => user.Key))
        {
            var dn = DistinguishedName.Normalize(user.Dn);
            var groups = byMember is null ? await _groups.HoldingAsync(user.Dn, user.Name, ct) : [.. byMember[dn], .. byMember[user.Name]];
            var above = byMember is null ? await _groups.AboveAsync(groups, ct) : Above(groups, byMember);
            accounts.Add(AccountOf(user) with
            {
                MemberOf = groups.ConvertAll(group => group.Name),
                IsProtected = dn == service || user.Entry.Number("uidNumber") < PosixSettings.FirstOrdinaryId
                    || groups.Concat(above).Any(isPowerful),
            });
        }

        return [.. accounts.OrderBy(account => account.Username, StringComparer.Ordinal)];
    }
}
