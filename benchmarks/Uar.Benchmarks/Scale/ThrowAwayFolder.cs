using System.DirectoryServices.Protocols;
using System.Globalization;
using System.Text;
using Uar.Tests.Support;

namespace Uar.Benchmarks.Scale;

/// <summary>A temporary OU in the Samba domain that <c>benchmarks/run</c> provides, with a direct LDAP connection to it.</summary>
internal sealed class ThrowAwayFolder : IDirectoryFolder, IDisposable
{
    private readonly LdapConnection _connection;

    public ThrowAwayFolder()
    {
        _connection = BareLdap.Connect(new Uri(Setting("URL")), Setting("CA_FILE"), Setting("ADMIN_DN"), Setting("ADMIN_PASSWORD"));
        _connection.SendRequest(new AddRequest(Dn, "organizationalUnit"));
    }

    public string Target => "directory";
    public string Mark { get; } = Guid.NewGuid().ToString("N")[..6];

    public string Dn => $"OU=benchmark-{Mark},{Setting("BASE_DN")}";

    public Dictionary<string, string> SiteSettings => new()
    {
        ["LDAP_URL"] = Setting("URL"),
        ["LDAP_CA_FILE"] = Setting("CA_FILE"),
        ["LDAP_BIND_DN"] = Setting("ADMIN_DN"),
        ["LDAP_BIND_PASSWORD"] = Setting("ADMIN_PASSWORD"),
        ["LDAP_DOMAIN"] = Setting("DOMAIN"),
        ["LDAP_SEARCH_BASE"] = Dn,
    };

    public string AddGroup(string name)
    {
        _connection.SendRequest(new AddRequest($"CN={name},{Dn}", "group"));
        return $"CN={name},{Dn}";
    }

    public void AddUser(string username, string password, params string[] groups) => Add(
        username,
        groups,
        new("mail", $"{username}@example.edu"),
        new("userAccountControl", "512"),
        new("unicodePwd", Encoding.Unicode.GetBytes($"\"{password}\"")));

    /// <summary>An enabled account that needs no password, as hashing one would take most of the set-up's time.</summary>
    public string AddMember(string username)
    {
        Add(username, [], new("mail", $"{username}@example.edu"), new("userAccountControl", "544"));
        return username;
    }

    public void Join(string group, string[] usernames) => _connection.SendRequest(
        new ModifyRequest(group, DirectoryAttributeOperation.Add, "member", [.. usernames.Select(username => $"CN={username},{Dn}")]));

    public int CountMembers(string group) =>
        ((SearchResponse)_connection.SendRequest(new SearchRequest(group, "(objectClass=*)", SearchScope.Base, "member")))
            .Entries[0].Attributes["member"]?.Count ?? 0;

    /// <summary>Creates the same entry as a batch would, in the fewest calls: one add, and one change of each group.</summary>
    public void AddGuest(string username, MadeUpPerson person, DateTimeOffset end, string[] groups) => Add(
        username,
        groups,
        new("displayName", person.Name),
        new("givenName", person.FirstName),
        new("sn", person.Surname),
        new("mail", $"{username}@example.org"),
        new("description", "Made by bare calls"),
        new("userAccountControl", "514"),
        new("accountExpires", FileTime(end)));

    public int CountGuests(DateTimeOffset end, string[] groups)
    {
        var filter = $"(&(accountExpires={FileTime(end)}){string.Concat(groups.Select(group => $"(memberOf={group})"))})";
        return ((SearchResponse)_connection.SendRequest(new SearchRequest(Dn, filter, SearchScope.Subtree, "1.1"))).Entries.Count;
    }

    public void Dispose()
    {
        // Delete the groups first, because deleting a member rewrites every group that it is in.
        var groups = (SearchResponse)_connection.SendRequest(new SearchRequest(Dn, "(objectClass=group)", SearchScope.OneLevel, "1.1"));
        foreach (SearchResultEntry group in groups.Entries)
        {
            _connection.SendRequest(new DeleteRequest(group.DistinguishedName), TimeSpan.FromMinutes(5));
        }

        _connection.SendRequest(new DeleteRequest(Dn) { Controls = { new TreeDeleteControl() } }, TimeSpan.FromMinutes(5));
        _connection.Dispose();
    }

    private static string FileTime(DateTimeOffset time) => time.ToFileTime().ToString(CultureInfo.InvariantCulture);

    private static string Setting(string name) => TestServices.Ldap(name);

    private void Add(string username, string[] groups, params DirectoryAttribute[] more)
    {
        var dn = $"CN={username},{Dn}";
        _connection.SendRequest(new AddRequest(
            dn, [new("objectClass", "user"), new("sAMAccountName", username), new("userPrincipalName", $"{username}@{Setting("DOMAIN")}"), .. more]));
        foreach (var group in groups)
        {
            _connection.SendRequest(new ModifyRequest(group, DirectoryAttributeOperation.Add, "member", dn));
        }
    }
}
