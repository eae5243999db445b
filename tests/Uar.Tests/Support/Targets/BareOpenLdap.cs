using System.DirectoryServices.Protocols;
using Uar.Core.Platform.Authorization;

namespace Uar.Tests.Support.Targets;

public class BareOpenLdap : BareTarget
{
    public const string Base = "dc=example,dc=test";
    public const string Service = $"cn=uar,{Base}";

    private const int UidsEach = 20_000;

    // The server allows each number once, also across the folders of tests that run side by side.
    private readonly int _firstUid = Random.Shared.Next(100, 100_000) * UidsEach;
    private readonly LdapConnection _admin;

    public BareOpenLdap()
    {
        _admin = BareLdap.Connect(
            new Uri(TestServices.OpenLdap("URL")), TestServices.OpenLdap("CA_FILE"), $"cn=admin,{Base}", TestServices.OpenLdap("PASSWORD"));
        Array.ForEach([Folder, People, Groups], folder => Send(new AddRequest(folder, "organizationalUnit")));
    }

    public override string Key => "unix";
    public override Uri Server => new(TestServices.OpenLdap("URL"));
    public override int MoreThanAPage => 110;
    public string People => $"ou=people,{Folder}";
    public string Groups => $"ou=groups,{Folder}";

    private string Folder => $"ou={Unique("test")},{Base}";

    public override Dictionary<string, string?> Settings(int port, bool weak = false) => Named(
        ("KIND", "ldap"), ("URL", UrlAt(port)), ("BIND_DN", weak ? $"cn=reader,{Base}" : Service),
        ("SECRET", TestServices.OpenLdap("PASSWORD")),
        ("UID_RANGE", $"{_firstUid}-{_firstUid + UidsEach - 1}"), ("PEOPLE_BASE", People), ("CA_FILE", TestServices.OpenLdap("CA_FILE")));

    public string DnOf(string username) => DistinguishedName.Child(username, People, "uid");

    public override Task<string> AddEntitlementAsync(string name) =>
        Task.FromResult(AddGroup(name, "groupOfNames", new DirectoryAttribute("member", "")));

    public string AddGroup(string name, string kind, params DirectoryAttribute[] more)
    {
        var dn = DistinguishedName.Child(name, Groups, "cn");
        Send(new AddRequest(dn, [new("objectClass", kind), new("cn", name), .. more]));
        return Find(dn)!.DistinguishedName;
    }

    public override Task AddUserAsync(string username) => Task.FromResult(AddUser(username, Password));

    public DirectoryResponse AddUser(string username, string password) => Send(new AddRequest(
        DnOf(username), new("objectClass", "inetOrgPerson"), new("uid", username), new("cn", username), new("sn", username),
        new("mail", $"{string.Concat(username.Where(char.IsAsciiLetterOrDigit))}@example.edu"), new("userPassword", password)));

    public override Task<IEnumerable<string>> MembersAsync(string entitlement) => Task.FromResult(Read(entitlement, "member")
        .Concat(Read(entitlement, "uniqueMember")).Where(dn => dn != "").Select(DistinguishedName.CommonName)
        .Concat(Read(entitlement, "memberUid")));

    public override Task SetMemberAsync(string entitlement, string username, bool isMember) => Task.FromResult(Send(
        new ModifyRequest(
            entitlement, isMember ? DirectoryAttributeOperation.Add : DirectoryAttributeOperation.Delete, "member", DnOf(username))));

    public override Task<string> RenameAsync(string entitlement, string name)
    {
        Send(new ModifyDNRequest(entitlement, Groups, $"cn={name}"));
        return Task.FromResult($"cn={name},{Groups}");
    }

    public override Task DeleteAsync(string entitlement) => Task.FromResult(Send(new DeleteRequest(entitlement)));

    public void Add(string dn, string attribute, params string[] values) =>
        Send(new ModifyRequest(dn, DirectoryAttributeOperation.Add, attribute, [.. values]));

    /// <summary>None for an entry that does not exist.</summary>
    public string[] Read(string dn, string attribute) =>
        Find(dn, attribute)?.Attributes[attribute] is { } values ? [.. values.GetValues(typeof(string)).Cast<string>()] : [];

    public DirectoryResponse Send(DirectoryRequest request)
    {
        lock (_admin)
        {
            return _admin.SendRequest(request);
        }
    }

    /// <summary>Its entries stay, as the server is thrown away.</summary>
    public override ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        _admin.Dispose();
        return base.DisposeAsync();
    }

    private SearchResultEntry? Find(string dn, string attribute = "1.1")
    {
        try
        {
            return ((SearchResponse)Send(new SearchRequest(dn, "(objectClass=*)", SearchScope.Base, attribute))).Entries[0];
        }
        catch (DirectoryOperationException error) when (error.Response.ResultCode == ResultCode.NoSuchObject)
        {
            return null;
        }
    }
}
