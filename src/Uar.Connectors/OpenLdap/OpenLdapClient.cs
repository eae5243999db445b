using Uar.Connectors.Ldap;
using Uar.Connectors.Targets;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Connectors.OpenLdap;

/// <summary>Gives groups in an LDAP server that is not the site's directory, and makes POSIX accounts there.</summary>
[TargetKind("ldap")]
internal sealed class OpenLdapClient : IAccountMaker, ISshKeyStore, IBulkClient
{
    private readonly string _peopleBase;
    private readonly PosixSettings _posix;
    private readonly LdapClient _client;
    private readonly OpenLdapPeople _people;
    private readonly OpenLdapGroups _groups;

    public OpenLdapClient(TargetSettings settings)
    {
        var url = settings.Required("URL", "an address such as ldaps://ldap.example.edu");
        if (url.Length > 0 && !(Uri.TryCreate(url, UriKind.Absolute, out var parsed)
            && parsed is { Scheme: "ldaps", Host.Length: > 0 } or { Scheme: "ldap", IsLoopback: true }))
        {
            settings.Problem("URL", "must look like ldaps://host:636. Plain LDAP is only for this machine's loopback addresses.");
        }

        var server = new LdapServer(
            settings.Title, url, settings.Required("BIND_DN", "the service account's DN"), settings.Required("SECRET", "its password"))
        {
            Names = new(settings.NameOf("URL"), settings.NameOf("BIND_DN"), settings.NameOf("SECRET"), settings.NameOf("CA_FILE"),
                settings.NameOf("TIMEOUT"), settings.NameOf("PEOPLE_BASE")),
            CaFile = settings.CaFile,
            Timeout = settings.Timeout,
        };
        settings.Read.Adopt(LdapServer.TlsProblems(settings.CaFile, server.Names.CaFile));
        (_peopleBase, _posix) = (settings.Required("PEOPLE_BASE", "the DN under which accounts are found and made"), PosixSettings.Read(
            settings.Read, settings.Prefix));
        SshKeys = settings.Read.Choice(
            settings.NameOf("SSH_KEYS"), ("own", SshKeyReach.Own), ("all", SshKeyReach.All), ("off", SshKeyReach.Off))
            ?? SshKeyReach.Own;
        _client = new LdapClient(server);
        _people = new OpenLdapPeople(_client, [_peopleBase]);
        _groups = new OpenLdapGroups(_client, _people);
    }

    public SshKeyReach SshKeys { get; }

    public Task CheckAsync(CancellationToken ct) => _client.RequireEntryAsync(_peopleBase, _client.Server.Names.Bases, ct);

    public Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct) =>
        _groups.CheckRightsAsync((OpenLdapGroup)entitlement, ct);

    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct) =>
        (await _groups.SearchAsync(_people.Root, [LdapText.IsLike("cn", $"*{text}*")], ct)).ConvertAll(group => group.Name);

    public async Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) =>
        await _groups.FindAsync(name, ct) is { } group && group.Name.EndsWith(_people.Root, StringComparison.OrdinalIgnoreCase)
            ? group
            : null;

    public async Task<FoundEntitlement?> FollowAsync(FoundEntitlement known, CancellationToken ct) => await _groups.FindAsync(known.Id, ct);

    public async Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        var (group, isPowerful) = ((OpenLdapGroup)entitlement, await _groups.PowerTestAsync(ct));
        return (await _groups.AboveAsync([group], ct)).Prepend(group).FirstOrDefault(isPowerful) is { } powerful
            ? $"{powerful.CommonName} is a system group, or one of the service account's own"
            : null;
    }

    /// <summary>Also lists names that match no account, because the next account with such a name would inherit the membership.</summary>
    public async Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        var group = (OpenLdapGroup)entitlement;
        var (users, inner, stale) = await _groups.MembersOfAsync(group, ct);
        return
        [
            .. users.Select(user => new Member(group.MemberOf(user), user.Name)),
            .. stale.Where(value => group.ListsLogins || value.EndsWith(_peopleBase, StringComparison.OrdinalIgnoreCase))
                .Select(value => new Member(value, group.ListsLogins ? value : DistinguishedName.CommonName(value))),
            .. (await _groups.UsersBelowAsync(inner, ct)).Select(user => new Member(user.Dn, user.Name) { IsIndirect = true }),
        ];
    }

    public async Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) => await _people.FindAsync(
        "uid", [username], ct) switch
    {
        [] => null,
        [var only] => only,
        _ => throw new StepFailedException($"{_client.Server.Title} has several accounts named {username}. Rename all but one."),
    };

    public async Task<Dictionary<string, FoundUser>> FindUsersAsync(IReadOnlyList<string> usernames, CancellationToken ct) =>
        (await _people.FindAsync("uid", usernames, ct)).GroupBy(user => user.Name, StringComparer.OrdinalIgnoreCase)
            .Where(same => same.Count() == 1)
            .ToDictionary(same => same.Key, FoundUser (same) => same.Single(), StringComparer.OrdinalIgnoreCase);

    public async Task<FoundUser?> FollowUserAsync(string id, CancellationToken ct) => (await _people.ByIdsAsync([id], ct)).FirstOrDefault();

    public string MemberOf(FoundEntitlement entitlement, FoundUser user) => ((OpenLdapGroup)entitlement).MemberOf((OpenLdapUser)user);

    public async Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct)
    {
        var group = (OpenLdapGroup)entitlement;
        var isListed = await _groups.ListsAsync(group, member, ct);
        if (isListed || wanted == Wanted.Present
            || await _people.SearchAsync([_people.Root], [LdapText.Is(group.ListsLogins ? "uid" : "entryDN", member)], ct) is not [var user])
        {
            return new Seen(isListed);
        }

        return new Seen(IsHeld: false, await _groups.OtherMembershipAsync(group, user, ct) switch
        {
            Membership.Primary => $"{group.CommonName} is the primary group of {user.Name}. Give that account another gidNumber.",
            Membership.Nested => $"{user.Name} is still in {group.CommonName} through another group, or its memberUid. Change that there.",
            _ => null,
        });
    }

    public async Task<HashSet<string>> MembersAmongAsync(
        FoundEntitlement entitlement, IReadOnlyList<string> members, CancellationToken ct) =>
        [.. members.Intersect(await _groups.ValuesOfAsync((OpenLdapGroup)entitlement, ct))];

    public Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct) =>
        ChangeAllAsync(entitlement, [member], Wanted.Present, ct);

    public Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct) =>
        ChangeAllAsync(entitlement, [member], Wanted.Absent, ct);

    public Task ChangeAllAsync(FoundEntitlement entitlement, IReadOnlyList<string> members, Wanted wanted, CancellationToken ct) =>
        _groups.ChangeAsync((OpenLdapGroup)entitlement, [.. members], add: wanted == Wanted.Present, ct);

    /// <summary>Makes an account without a password: people sign in with SSH keys, or however the site's machines are set up.</summary>
    public async Task MakeUserAsync(string username, Person person, PosixIds ids, CancellationToken ct)
    {
        if (SystemLogins.Has(username) || (await _people.SearchAsync([_people.Root], [LdapText.Is("uid", username)], ct)).Count > 0)
        {
            throw new StepFailedException(
                $"Uar makes no account named {username}: a system account, or one outside {_peopleBase}, has that name.");
        }

        if (await _groups.LeftInGroupsAsync([username], ct) is [_])
        {
            throw new StepFailedException(
                $"Groups still list an earlier {username}, and a new account would inherit them. Take that name out first.");
        }

        var number = await _client.TakePosixIdAsync(ids, person.Id, username, _posix, _people.Root, ct);
        await _people.MakeAsync(
            new NewAccount(username, person.Name, person.Email, OpenLdapPeople.MadeFor + person.Id), _posix, number, [], ct);
    }

    public Task SetLockedAsync(FoundUser user, bool locked, CancellationToken ct) => _people.SetLockedAsync((OpenLdapUser)user, locked, ct);

    public Task SetSshKeysAsync(FoundUser user, IReadOnlyList<string> keys, CancellationToken ct) =>
        _people.SetSshKeysAsync((OpenLdapUser)user, keys, ct);

    public void Dispose() => _client.Dispose();
}
