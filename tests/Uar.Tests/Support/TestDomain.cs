using System.DirectoryServices.Protocols;
using System.Security.Cryptography;
using System.Text;
using Uar.Connectors.Ldap;
using Uar.Core.Migrations.Upgrades;

namespace Uar.Tests.Support;

/// <summary>
/// A test's own folders for people and groups in the Samba domain, and a way to read and change them that does not go through the
/// product. Logon names are unique in the whole domain, which all tests share: make them with <see cref="Unique"/>.
/// </summary>
public sealed class TestDomain : IDisposable
{
    public const string Password = "Correct-Horse-42";

    private readonly string _suffix = RandomNumberGenerator.GetString("abcdefghijklmnopqrstuvwxyz", 6);
    private readonly Uri _server = new(TestServices.Ldap("URL"));
    private readonly Lazy<TcpRelay> _relay;
    private readonly LdapConnection _admin;

    public TestDomain()
    {
        _relay = new(() => new TcpRelay(_server.Host, _server.Port));
        _admin = Connect(TestServices.Ldap("ADMIN_DN"), TestServices.Ldap("ADMIN_PASSWORD"));
        foreach (var folder in new[] { Root, People, Groups })
        {
            Send(new AddRequest(folder, "organizationalUnit"));
        }
    }

    public string BaseDn { get; } = TestServices.Ldap("BASE_DN");

    /// <summary>What follows the @ in logon names.</summary>
    public string Domain { get; } = TestServices.Ldap("DOMAIN");

    public string Root => $"OU=test-{_suffix},{BaseDn}";

    public string People => $"OU=People,{Root}";

    public string Groups => $"OU=Groups,{Root}";

    /// <summary>The product reaches the domain through this, so stopping it is an outage for this test alone.</summary>
    public TcpRelay Relay => _relay.Value;

    public LdapSettings Settings => new()
    {
        Url = $"ldaps://{Relay.Host}:{Relay.Port}",
        BindDn = TestServices.Ldap("ADMIN_DN"),
        BindPassword = TestServices.Ldap("ADMIN_PASSWORD"),
        SearchBase = People,
        GroupSearchBase = Groups,
        Domain = Domain,
        CaFile = TestServices.Ldap("CA_FILE"),
        MaxRetries = 0,
    };

    /// <summary>The same settings, as a host reads them.</summary>
    public Dictionary<string, string?> Variables => new()
    {
        ["LDAP_URL"] = Settings.Url,
        ["LDAP_BIND_DN"] = Settings.BindDn,
        ["LDAP_BIND_PASSWORD"] = Settings.BindPassword,
        ["LDAP_SEARCH_BASE"] = People,
        ["LDAP_GROUPSEARCH"] = Groups,
        ["LDAP_DOMAIN"] = Domain,
        ["LDAP_CA_FILE"] = Settings.CaFile,
    };

    /// <summary>The name with six letters added that no other test's domain adds.</summary>
    public string Unique(string name) => name + _suffix;

    /// <summary>Makes an enabled account and returns its DN.</summary>
    public string AddUser(string username, string? email = null, string? name = null, string password = Password, string? folder = null)
    {
        var request = new AddRequest(
            $"CN={username},{folder ?? People}",
            new("objectClass", "user"),
            new("sAMAccountName", username),
            new("userPrincipalName", $"{username}@{Domain}"),
            new("displayName", name ?? username),
            new("unicodePwd", Encoding.Unicode.GetBytes($"\"{password}\"")),
            new("userAccountControl", "512"));
        if (email is not null)
        {
            request.Attributes.Add(new("mail", email));
        }

        Send(request);
        return request.DistinguishedName;
    }

    /// <summary>Makes a group of users or groups and returns its DN. The name need not be unique in the domain.</summary>
    public string AddGroup(string name, params string[] memberDns)
    {
        var request = new AddRequest($"CN={name},{Groups}", "group");
        if (memberDns.Length > 0)
        {
            request.Attributes.Add(new("member", [.. memberDns]));
        }

        Send(request);
        return request.DistinguishedName;
    }

    public void AddMember(string groupDn, string memberDn) =>
        Send(new ModifyRequest(groupDn, DirectoryAttributeOperation.Add, "member", memberDn));

    public void RemoveMember(string groupDn, string memberDn) =>
        Send(new ModifyRequest(groupDn, DirectoryAttributeOperation.Delete, "member", memberDn));

    public void Set(string dn, string attribute, string value) =>
        Send(new ModifyRequest(dn, DirectoryAttributeOperation.Replace, attribute, value));

    /// <summary>All values of one attribute.</summary>
    public string[] Read(string dn, string attribute) =>
        Search(dn, "(objectClass=*)", SearchScope.Base, attribute).Single().Attributes[attribute] is { } values
            ? [.. values.GetValues(typeof(string)).Cast<string>()]
            : [];

    /// <summary>The DNs of the accounts in <see cref="People"/> that match a filter such as <c>(mail=ada@example.edu)</c>.</summary>
    public string[] FindUsers(string filter = "(objectClass=user)") =>
        [.. Search(People, $"(&(objectClass=user){filter})", SearchScope.Subtree, "1.1").Select(entry => entry.DistinguishedName)];

    /// <summary>Whether the domain itself accepts this username and password.</summary>
    public bool CanBind(string username, string password)
    {
        try
        {
            Connect($"{username}@{Domain}", password).Dispose();
            return true;
        }
        catch (LdapException error) when (error.ErrorCode == 49)
        {
            return false;
        }
    }

    public DirectoryResponse Send(DirectoryRequest request)
    {
        lock (_admin)
        {
            return _admin.SendRequest(request);
        }
    }

    public void Dispose()
    {
        if (_relay.IsValueCreated)
        {
            Relay.Dispose();
        }

        Send(new DeleteRequest(Root) { Controls = { new TreeDeleteControl() } });
        _admin.Dispose();
    }

    private IEnumerable<SearchResultEntry> Search(string dn, string filter, SearchScope scope, string attribute) =>
        ((SearchResponse)Send(new SearchRequest(dn, filter, scope, attribute))).Entries.Cast<SearchResultEntry>();

    private LdapConnection Connect(string name, string password) => BareLdap.Connect(_server, TestServices.Ldap("CA_FILE"), name, password);
}
