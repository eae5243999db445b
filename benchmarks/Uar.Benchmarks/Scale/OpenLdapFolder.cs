using System.DirectoryServices.Protocols;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Benchmarks.Scale;

/// <summary>One OpenLDAP server, which is both the site's directory and a target of the kind <c>ldap</c>.</summary>
internal sealed class OpenLdapFolder(BareOpenLdap ldap) : IDirectoryFolder
{
    public string Mark => ldap.Unique("");

    public string Target => ldap.Key;

    public Dictionary<string, string> SiteSettings { get; } = new(ldap.Settings(ldap.Server.Port)!)
    {
        ["LDAP_KIND"] = "openldap",
        ["LDAP_URL"] = TestServices.OpenLdap("URL"),
        ["LDAP_CA_FILE"] = TestServices.OpenLdap("CA_FILE"),
        ["LDAP_BIND_DN"] = BareOpenLdap.Service,
        ["LDAP_BIND_PASSWORD"] = TestServices.OpenLdap("PASSWORD"),
        ["LDAP_SEARCH_BASE"] = ldap.People,
    };

    public string AddGroup(string name) => ldap.AddGroup(name, "groupOfNames", new DirectoryAttribute("member", ""));

    public void AddUser(string username, string password, params string[] groups)
    {
        ldap.AddUser(username, password);
        Array.ForEach(groups, group => Join(group, [username]));
    }

    public string AddMember(string username)
    {
        ldap.AddUser(username, BareTarget.Password);
        return username;
    }

    public void Join(string group, string[] usernames) => ldap.Add(group, "member", Array.ConvertAll(usernames, ldap.DnOf));

    public int CountMembers(string group) => ldap.Read(group, "member").Count(dn => dn != "");
}
