using System.DirectoryServices.Protocols;
using Uar.Core.Platform.Authorization;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

/// <summary>Active Directory, as the site's directory.</summary>
public sealed class BareSamba : BareTarget
{
    private readonly TestDomain _domain = new();

    public override string Key => "directory";
    public override Uri Server => new(TestServices.Ldap("URL"));

    public override Task StartAsync() => Task.FromResult((_domain.AddGroup("admins", AddUser("admin")), AddUser(Unique("weak"))));

    public override Dictionary<string, string?> Settings(int port, bool weak = false) => new(_domain.Variables)
    {
        ["LDAP_URL"] = UrlAt(port),
        ["LDAP_ADMIN_GROUPS"] = $"CN=admins,{_domain.Groups}",
        ["LDAP_BIND_DN"] = weak ? Unique("weak") : _domain.Settings.BindDn,
        ["LDAP_BIND_PASSWORD"] = weak ? Password : _domain.Settings.BindPassword,
    };

    public override Task<string> AddEntitlementAsync(string name)
    {
        var dn = DistinguishedName.Child(name, _domain.Groups);
        _domain.Send(new AddRequest(dn, "group"));
        return Task.FromResult(dn);
    }

    public override Task AddUserAsync(string username) => Task.FromResult(AddUser(username));

    public override Task<IEnumerable<string>> MembersAsync(string entitlement) =>
        Task.FromResult(_domain.Read(entitlement, "member").Select(DistinguishedName.CommonName));

    public override Task SetMemberAsync(string entitlement, string username, bool isMember) => Task.FromResult(_domain.Send(new ModifyRequest(
        entitlement, isMember
            ? DirectoryAttributeOperation.Add
            : DirectoryAttributeOperation.Delete, "member", $"CN={username},{_domain.People}")));

    public override Task<string> RenameAsync(string entitlement, string name)
    {
        _domain.Send(new ModifyDNRequest(entitlement, _domain.Groups, $"CN={name}"));
        return Task.FromResult($"CN={name},{_domain.Groups}");
    }

    public override Task DeleteAsync(string entitlement) => Task.FromResult(_domain.Send(new DeleteRequest(entitlement)));

    public override ValueTask DisposeAsync()
    {
        _domain.Dispose();
        return base.DisposeAsync();
    }

    private string AddUser(string username) => _domain.AddUser(username, TargetSite.AddressOf(username), password: Password);
}

/// <summary>OpenLDAP, as the site's directory. The admins' group is a posixGroup.</summary>
public sealed class BareOpenLdapDirectory : BareOpenLdap
{
    public override string Key => "directory";

    public override Task StartAsync()
    {
        AddGroup("admins", "posixGroup", new("gidNumber", "5000"), new("memberUid", "admin"));
        return AddUserAsync("admin");
    }

    public override Dictionary<string, string?> Settings(int port, bool weak = false) => new()
    {
        ["LDAP_KIND"] = "openldap",
        ["LDAP_URL"] = UrlAt(port),
        ["LDAP_BIND_DN"] = weak ? $"cn=reader,{Base}" : Service,
        ["LDAP_BIND_PASSWORD"] = TestServices.OpenLdap("PASSWORD"),
        ["LDAP_CA_FILE"] = TestServices.OpenLdap("CA_FILE"),
        ["LDAP_SEARCH_BASE"] = People,
        ["LDAP_GROUPSEARCH"] = Groups,
        ["LDAP_ADMIN_GROUPS"] = $"cn=admins,{Groups}",
        ["LDAP_UID_RANGE"] = "300000-399999",
    };
}

/// <summary>An HTTP endpoint. Its entitlements are resources, and its members are those whom it was last told to let in.</summary>
public sealed class BareEndpoint : BareTarget
{
    private FakeEndpoint _endpoint = null!;

    public override string Key => "hub";
    public override Uri Server => new(_endpoint.Named("HUB", "RESOURCES", "")["HTTP_ENDPOINT_HUB_URL"]!);

    public override async Task StartAsync() => _endpoint = await FakeEndpoint.StartAsync();

    public override Dictionary<string, string?> Settings(int port, bool weak = false) =>
        new(_endpoint.Named("HUB", "RESOURCES", string.Join(',', Enumerable.Range(1, 9).Select(number => $"r{number}"))))
        {
            ["HTTP_ENDPOINT_HUB_URL"] = UrlAt(port),
            ["HTTP_ENDPOINT_HUB_SECRET"] = weak ? "wrong" : "right",
        };

    public override Task<string> AddEntitlementAsync(string name) => throw new NotSupportedException();

    public override Task<IEnumerable<string>> MembersAsync(string entitlement) => Task.FromResult(
        from call in _endpoint.Calls
        where $"{call.Body["resource"]}" == entitlement
        group call by $"{call.Body["person"]!["username"]}" into ofPerson
        where ofPerson.Last().Action == "open"
        select ofPerson.Key);

    public override async ValueTask DisposeAsync()
    {
        await _endpoint.DisposeAsync();
        await base.DisposeAsync();
    }
}
