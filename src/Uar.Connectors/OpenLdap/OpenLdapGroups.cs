using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Provisioning.Clients;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.OpenLdap;

/// <param name="Name">Its DN.</param>
/// <param name="Attribute">The attribute that lists the group's members.</param>
internal sealed record OpenLdapGroup(string Id, string Name, string CommonName, string Attribute, long? Gid) : FoundEntitlement(Id, Name)
{
    public const string Logins = "memberUid";

    public bool ListsLogins => Attribute == Logins;

    public string MemberOf(OpenLdapUser user) => ListsLogins ? user.Name : user.Dn;
}

/// <summary>Reads and writes groups of every supported class. It never reads <c>memberOf</c>, so the server needs no overlay.</summary>
internal sealed class OpenLdapGroups(LdapClient client, OpenLdapPeople people)
{
    public const string IsGroup =
        "(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=groupOfMembers)(objectClass=posixGroup))";

    private static readonly string[] Attributes = ["entryUUID", "objectClass", "cn", "gidNumber"];
    private static readonly string[] MemberAttributes = ["member", "uniqueMember", OpenLdapGroup.Logins];

    /// <param name="group">Its id, or its DN.</param>
    public async Task<OpenLdapGroup?> FindAsync(string group, CancellationToken ct) => Guid.TryParse(group, out _)
        ? (await SearchAsync(people.Root, [Is("entryUUID", group)], ct)).FirstOrDefault()
        : group.Contains('=') && !group.Contains('\0')
            && await client.ReadAsync(group, IsGroup, Attributes, ct) is { } entry ? Read(entry) : null;

    public async Task<List<OpenLdapGroup>> SearchAsync(string below, IEnumerable<string> filters, CancellationToken ct) =>
        (await client.SearchAnyAsync(below, IsGroup, filters, Attributes, ct)).ConvertAll(Read);

    /// <summary>The groups that list the entry as a direct member.</summary>
    /// <param name="login">Null for an entry that is no account.</param>
    public Task<List<OpenLdapGroup>> HoldingAsync(string dn, string? login, CancellationToken ct) =>
        SearchAsync(people.Root, [Listing(dn), Is(OpenLdapGroup.Logins, login ?? "")], ct);

    /// <summary>
    /// Which of these unused logins are still listed in groups. A new account with such a login would inherit those groups.
    /// </summary>
    public async Task<List<string>> LeftInGroupsAsync(List<string> logins, CancellationToken ct)
    {
        var filters = logins.Select(login => Listing(people.DnOf(login)) + Is(OpenLdapGroup.Logins, login));
        var listed = (await client.SearchAnyAsync(people.Root, IsGroup, filters, MemberAttributes, ct))
            .SelectMany(entry => MemberAttributes.SelectMany(entry.Texts)).Select(DistinguishedName.Normalize).ToHashSet();
        return logins.FindAll(login => listed.Overlaps(new[] { login, people.DnOf(login) }.Select(DistinguishedName.Normalize)));
    }

    /// <summary>The groups that contain these groups, at any depth.</summary>
    public async Task<List<OpenLdapGroup>> AboveAsync(IEnumerable<OpenLdapGroup> groups, CancellationToken ct)
    {
        var found = new List<OpenLdapGroup>();
        await Nesting.ReachAsync(groups.Select(group => group.Name), async level =>
        {
            var above = await SearchAsync(people.Root, level.Select(Listing), ct);
            found.AddRange(above);
            return above.Select(group => group.Name);
        });
        return [.. found.DistinctBy(group => group.Id)];
    }

    /// <summary>Reads all groups at once, which is faster than asking for the groups of many accounts one by one.</summary>
    /// <returns>The groups, by each normalized DN or login that they list.</returns>
    public async Task<ILookup<string, OpenLdapGroup>> ByMemberAsync(CancellationToken ct) =>
        (from entry in await client.SearchAsync(people.Root, IsGroup, [.. Attributes, .. MemberAttributes], ct)
         let found = Read(entry)
         from value in entry.Texts(found.Attribute)
         select (Member: found.ListsLogins ? value : DistinguishedName.Normalize(value), Group: found))
             .ToLookup(each => each.Member, each => each.Group);

    /// <summary>Whether the group lists the member. Uses a compare, because a search would show an unreadable attribute as empty.</summary>
    public async Task<bool> ListsAsync(OpenLdapGroup group, string member, CancellationToken ct)
    {
        var response = await client.WriteAsync(new CompareRequest(group.Name, group.Attribute, member), repeatable: true, ct);
        client.Require(
            $"show the members of {group.Name}", response, ResultCode.CompareTrue, ResultCode.CompareFalse, ResultCode.NoSuchAttribute,
            ResultCode.InvalidAttributeSyntax);
        return response.ResultCode == ResultCode.CompareTrue;
    }

    public async Task<string[]> ValuesOfAsync(OpenLdapGroup group, CancellationToken ct)
    {
        var values = (await client.ReadAsync(group.Name, IsGroup, [group.Attribute], ct))?.Texts(group.Attribute) ?? [];
        if (values.Length == 0)
        {
            await ListsAsync(group, group.ListsLogins ? "nobody" : group.Name, ct);
        }

        return values;
    }

    /// <returns>The accounts and the groups that it lists, and the values that lead to no entry at all.</returns>
    public async Task<(List<OpenLdapUser> Users, List<OpenLdapGroup> Groups, List<string> Stale)> MembersOfAsync(
        OpenLdapGroup group, CancellationToken ct)
    {
        var values = Array.FindAll(await ValuesOfAsync(group, ct), value => value.Length > 0);
        if (group.ListsLogins)
        {
            var listed = values.ToHashSet();
            var users = (await people.SearchAsync([people.Root], values.Select(value => Is("uid", value)), ct))
                .FindAll(user => listed.Contains(user.Name));
            return (users, [], [.. values.Except(users.Select(user => user.Name))]);
        }

        var entries = await client.SearchAnyAsync(
            people.Root, Anything, values.Select(value => Is("entryDN", value)), [.. OpenLdapPeople.Attributes], ct);
        return (
            [.. entries.Where(entry => entry.Text("uid") is not null).Select(people.Read)],
            [.. entries.Where(entry => AttributeOf(entry) is not null).Select(Read)],
            [.. values.ExceptBy(
                entries.Select(entry => DistinguishedName.Normalize(entry.DistinguishedName)), DistinguishedName.Normalize)]);
    }

    /// <summary>The accounts in these groups and in the groups nested in them, at any depth.</summary>
    public async Task<List<OpenLdapUser>> UsersBelowAsync(List<OpenLdapGroup> inner, CancellationToken ct)
    {
        var (users, seen, waiting) = (new List<OpenLdapUser>(), new HashSet<string>(), new Queue<OpenLdapGroup>(inner));
        while (waiting.TryDequeue(out var group))
        {
            if (seen.Add(group.Id) && await MembersOfAsync(group, ct) is var members)
            {
                users.AddRange(members.Users);
                members.Groups.ForEach(waiting.Enqueue);
            }
        }

        return users;
    }

    /// <summary>How the account is in the group besides being listed.</summary>
    public async Task<Membership> OtherMembershipAsync(OpenLdapGroup group, OpenLdapUser user, CancellationToken ct)
    {
        if (group.Gid is not null && group.Gid == user.Entry.Number("gidNumber"))
        {
            return Membership.Primary;
        }

        // A group that is also a posixGroup can list the login in memberUid as well as the DN.
        var own = group.ListsLogins ? [] : await HoldingAsync(user.Dn, user.Name, ct);
        return own.Concat(await AboveAsync(own, ct)).Any(each => each.Id == group.Id) ? Membership.Nested : Membership.None;
    }

    /// <summary>
    /// A test for privileged groups: system groups and the service account's own. The server's access rules cannot be read.
    /// </summary>
    public async Task<Func<OpenLdapGroup, bool>> PowerTestAsync(CancellationToken ct)
    {
        var own = await HoldingAsync(client.Server.BindName, login: null, ct);
        var ids = own.Concat(await AboveAsync(own, ct)).Select(group => group.Id).ToHashSet();
        return group => group.Gid < PosixSettings.FirstOrdinaryId || ids.Contains(group.Id);
    }

    public async Task ChangeAsync(OpenLdapGroup group, string[] members, bool add, CancellationToken ct)
    {
        // A deletion without values would empty the group.
        ArgumentOutOfRangeException.ThrowIfZero(members.Length);
        var change = Change(add ? DirectoryAttributeOperation.Add : DirectoryAttributeOperation.Delete, group.Attribute, members);
        var response = await client.WriteAsync(new ModifyRequest(group.Name, change), repeatable: true, ct);
        if (!add && response.ResultCode == ResultCode.ObjectClassViolation)
        {
            // These group classes must keep a member, so the last one is replaced by the empty DN, which names nobody.
            response = await client.WriteAsync(
                new ModifyRequest(group.Name, Change(DirectoryAttributeOperation.Add, group.Attribute, ""), change), true, ct);
        }

        var wasSo = add ? ResultCode.AttributeOrValueExists : ResultCode.NoSuchAttribute;
        client.Require($"change the members of {group.Name}", response, members.Length == 1 ? [wasSo] : []);
    }

    /// <summary>Tests the right to change members by removing one that does not exist. The server checks the right first.</summary>
    public Task CheckRightsAsync(OpenLdapGroup group, CancellationToken ct) =>
        ChangeAsync(group, [group.ListsLogins ? $"uar-{Guid.NewGuid():N}" : DistinguishedName.Child($"{Guid.NewGuid()}", people.Root)],
            add: false, ct);

    private static string Listing(string dn) => Is("member", dn) + Is("uniqueMember", dn);

    /// <summary>With the RFC 2307bis schema a posixGroup is of another class too, and lists DNs.</summary>
    private static string? AttributeOf(SearchResultEntry entry)
    {
        bool Has(string name) => entry.Texts("objectClass").Contains(name, StringComparer.OrdinalIgnoreCase);
        return Has("groupOfNames") || Has("groupOfMembers") ? "member"
            : Has("groupOfUniqueNames") ? "uniqueMember"
            : Has("posixGroup") ? OpenLdapGroup.Logins
            : null;
    }

    private OpenLdapGroup Read(SearchResultEntry entry) =>
        new(client.IdOf(entry), entry.DistinguishedName, entry.Text("cn") ?? "", AttributeOf(entry)!, entry.Number("gidNumber"));
}
