using System.DirectoryServices.Protocols;
using Polly;
using Uar.Connectors.Ldap;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using static Uar.Connectors.ActiveDirectory.AdText;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>Active Directory, on Windows or Samba.</summary>
public sealed partial class LdapDirectory : IDirectory, IDisposable
{
    private const int LongestLookup = 256;

    private static readonly string[] GroupAttributes = ["objectGUID", "cn"];
    private static readonly SignInResult Wrong = new(null, SignInFailure.WrongNameOrPassword);

    private readonly LdapSettings _settings;
    private readonly PosixIds? _ids;
    private readonly LdapClient _client;
    private readonly LdapGroups _groups;
    private readonly LdapBulkLookups _bulk;
    private readonly ResiliencePipeline _passwordRetries;

    /// <param name="ids">Needed when the settings ask for POSIX attributes.</param>
    public LdapDirectory(LdapSettings settings, PosixIds? ids = null)
    {
        (_settings, _ids) = (settings, ids);
        _client = new LdapClient(settings.Server);
        _groups = new LdapGroups(_client, settings);
        _bulk = new LdapBulkLookups(_client, _groups, settings);
        _passwordRetries = settings.MaxRetries < 1 ? ResiliencePipeline.Empty : new ResiliencePipelineBuilder()
            .AddRetry(new()
            {
                ShouldHandle = new PredicateBuilder().Handle<OutageException>(),
                MaxRetryAttempts = settings.MaxRetries,
                Delay = settings.RetryDelay,
            })
            .Build();
    }

    public string Kind => "active-directory";

    public Task CheckAsync(CancellationToken ct) => _settings.CheckBasesAsync(_client, ct);

    public async Task<SignInResult> SignInAsync(string username, string password, CancellationToken ct)
    {
        if (string.IsNullOrWhiteSpace(username) || !DirectoryRules.CanBeSent(password))
        {
            return Wrong;
        }

        // Binding by the DN that was found, not by the typed name, makes sure that the password is this very account's.
        // An unknown name binds too, so that it takes as long.
        var entry = await FindLogonAsync(username[(username.IndexOf('\\') + 1)..].Trim(), ct);
        var dn = entry?.DistinguishedName ?? DistinguishedName.Child(Guid.NewGuid().ToString(), _settings.AccountFolder);
        return await _client.TryBindAsync(dn, password, ct) switch
        {
            null when entry is not null => new((await DescribeAsync([entry], ct))[0], null),
            "52f" => new(null, SignInFailure.Restricted),
            "530" => new(null, SignInFailure.OutsideHours),
            "531" => new(null, SignInFailure.OtherWorkstation),
            "533" => new(null, SignInFailure.Disabled),
            "701" => new(null, SignInFailure.Expired),
            "775" => new(null, SignInFailure.Locked),
            "532" or "773" => new(null, SignInFailure.MustChangePassword),
            _ => Wrong,
        };
    }

    public async Task<DirectoryAccount?> FindByIdAsync(string id, CancellationToken ct) =>
        await ReadAccountAsync(id, IsPerson, ct) is { } entry ? (await DescribeAsync([entry], ct))[0] : null;

    public async Task<AccountStanding?> StandingOfAsync(string id, CancellationToken ct) =>
        await ReadAccountAsync(id, IsPerson, ct) is { } entry ? AccountStanding.Of(UserEntry.Read(entry, [])) : null;

    public async Task<IReadOnlyList<AccountStanding>> StandingsOfAsync(IReadOnlyList<string> ids, CancellationToken ct) =>
        ids is [var only]
            ? await StandingOfAsync(only, ct) is { } standing ? [standing] : []
            : (await _bulk.ByIdsAsync(ids, IsPerson, UserEntry.Attributes, ct))
                .ConvertAll(entry => AccountStanding.Of(UserEntry.Read(entry, [])));

    public async Task<IReadOnlyList<DirectoryAccount>> FindByIdsAsync(IReadOnlyList<string> ids, CancellationToken ct) =>
        await DescribeAsync(await _bulk.ByIdsAsync(ids, IsPerson, UserEntry.Attributes, ct), ct);

    public async Task<IReadOnlyList<DirectoryAccount>> FindByAliasAsync(string email, CancellationToken ct) =>
        await DescribeAsync(await _bulk.ByAliasesAsync([email], ct), ct);

    public async Task<DirectoryAccount?> FindByUsernameAsync(string username, CancellationToken ct) =>
        (await DescribeAsync(await SearchPeopleAsync("sAMAccountName", username, ct), ct)).FirstOrDefault();

    public async Task<DirectoryAccount?> FindByDnAsync(string dn, CancellationToken ct) =>
        (await DescribeAsync(await SearchPeopleAsync("distinguishedName", dn, ct), ct)).FirstOrDefault();

    public async Task<IReadOnlyList<DirectoryAccount>> FindByEmailAsync(string email, CancellationToken ct) =>
        await DescribeAsync(await SearchPeopleAsync("mail", email, ct), ct);

    public Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct) => _bulk.ListAccountsAsync(ct);

    public async Task<bool> IsNameTakenAsync(string username, CancellationToken ct)
    {
        var filter = Any(Is("sAMAccountName", username), Is("userPrincipalName", $"{username}@{_settings.Domain}"));
        return (await _client.SearchAsync(_settings.DomainRoot, filter, NoAttributes, ct)).Count > 0
            || await _client.ReadAsync(DistinguishedName.Child(username, _settings.AccountFolder), Anything, NoAttributes, ct) is not null;
    }

    public Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct) =>
        _bulk.TakenNamesAsync(usernames, ct);

    public async Task<IReadOnlyList<DirectoryAccount>> FindByNamesAsync(IReadOnlyList<string> names, CancellationToken ct) =>
        await DescribeAsync(await _bulk.ByNamesAsync(names, ct), ct);

    public async Task<IReadOnlyList<string>> GroupsOfAsync(DirectoryAccount account, CancellationToken ct) =>
        await _groups.AboveAsync(account.Dn, ct, account.PrimaryGroup);

    public async Task<IReadOnlyList<DirectoryAccount>> MembersOfAsync(string group, bool nested, CancellationToken ct)
    {
        if (await FindGroupAsync(group, ct) is not { Dn: var dn })
        {
            return [];
        }

        var members = nested
            ? await _groups.AllMembersAsync(dn, UserEntry.Attributes, ct)
            : await _groups.LinkedAsync(IsPerson, "memberOf", [dn], UserEntry.Attributes, ct);
        return await DescribeAsync(members, ct);
    }

    public async Task<Membership> MembershipAsync(string accountId, string groupId, CancellationToken ct)
    {
        // Asked by both ids, so that no rename between two reads can make a member look like none.
        if (await ReadAccountAsync(accountId, Is("memberOf", ById(groupId)), ct) is not null)
        {
            return Membership.Direct;
        }

        return await ReadAccountAsync(accountId, IsPerson, ct) is { } account
            && await _client.ReadAsync(ById(groupId), IsGroup, ["objectSid"], ct) is { } group
            ? await _groups.OtherMembershipAsync(account, group, ct)
            : Membership.None;
    }

    public async Task<HashSet<string>> DirectMembersAmongAsync(string groupId, IReadOnlyList<string> accountIds, CancellationToken ct) =>
        [.. (await _bulk.ByIdsAsync(accountIds, Is("memberOf", ById(groupId)), ["objectGUID"], ct)).Select(entry => entry.Id())];

    public async Task<DirectoryGroup?> FindGroupAsync(string group, CancellationToken ct) =>
        NameOf(group) is var name && name.Contains('=') && await _client.ReadAsync(name, IsGroup, GroupAttributes, ct) is { } entry
            ? Group(entry)
            : null;

    public Task<IReadOnlyList<DirectoryGroup>> FindGroupsByNameAsync(string commonName, CancellationToken ct) =>
        SearchGroupsAsync(Is("cn", commonName), ct);

    public Task<IReadOnlyList<DirectoryGroup>> FindGroupsLikeAsync(string pattern, CancellationToken ct) =>
        SearchGroupsAsync(IsLike("cn", pattern), ct);

    public async Task<GroupPowers> PowersOfAsync(DirectoryGroup group, CancellationToken ct)
    {
        // The SIDs of the domain's groups start with the domain's own whole SID.
        var root = await _client.ReadAsync(_settings.DomainRoot, "(objectClass=*)", ["objectSid"], ct)
            ?? throw Outage($"it withholds {_settings.DomainRoot}. Let the account in LDAP_BIND_DN read it.");
        var powerful = await _groups.PowerfulAsync($"{root.Sid().Issuer}-{root.Sid().Number}", ct);
        var marked = (await _client.ReadAsync(group.Dn, IsGroup, ["adminCount"], ct))?.Number("adminCount") > 0;
        return new GroupPowers(marked || powerful.ContainsKey(group.Dn), await _groups.AboveAsync(group.Dn, ct));
    }

    public void Dispose() => _client.Dispose();

    private static string ById(string id) => $"<GUID={Guid.Parse(id)}>";

    private static string NameOf(string idOrDn) => Guid.TryParse(idOrDn, out _) ? ById(idOrDn) : idOrDn;

    private static DirectoryGroup Group(SearchResultEntry entry) =>
        new(entry.Id(), entry.DistinguishedName, entry.Text("cn") ?? entry.DistinguishedName);

    private async Task<IReadOnlyList<DirectoryGroup>> SearchGroupsAsync(string filter, CancellationToken ct)
    {
        var found = await _client.SearchAsync(_settings.GroupSearchBase ?? _settings.DomainRoot, All(IsGroup, filter), GroupAttributes, ct);
        return found.ConvertAll(Group);
    }

    private async Task<SearchResultEntry?> ReadAccountAsync(string id, string filter, CancellationToken ct) =>
        Guid.TryParse(id, out _) ? await _client.ReadAsync(ById(id), filter, UserEntry.Attributes, ct) : null;

    private async Task<List<SearchResultEntry>> SearchPeopleAsync(string attribute, string value, CancellationToken ct) =>
        value.Length > LongestLookup
            ? []
            : await _client.SearchAnyAsync(_settings.Bases, IsPerson, [Is(attribute, value.Trim())], UserEntry.Attributes, ct);

    /// <summary>As in Windows, an account's own principal name goes before another's <c>name@domain</c>.</summary>
    private async Task<SearchResultEntry?> FindLogonAsync(string name, CancellationToken ct)
    {
        var found = await SearchPeopleAsync(name.Contains('@') ? "userPrincipalName" : "sAMAccountName", name, ct);
        if (found.Count == 0 && name.EndsWith($"@{_settings.Domain}", StringComparison.OrdinalIgnoreCase))
        {
            found = await SearchPeopleAsync("sAMAccountName", name[..name.LastIndexOf('@')], ct);
        }

        return found is [var only] ? only : null;
    }

    private async Task<List<DirectoryAccount>> DescribeAsync(List<SearchResultEntry> entries, CancellationToken ct)
    {
        var powerful = entries is [var first, ..] ? await _groups.PowerfulAsync(first.Sid().Issuer, ct) : [];
        return [.. entries.Select(entry => UserEntry.Read(entry, powerful)).OrderBy(account => account.Username, StringComparer.Ordinal)];
    }
}
