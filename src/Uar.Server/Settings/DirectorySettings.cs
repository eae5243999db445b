using Uar.Connectors.Ldap;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

/// <summary>The directory, and the groups in it that give roles and access.</summary>
internal static class DirectorySettings
{
    private const string Url = "LDAP_URL";
    private const string AdminGroups = "LDAP_ADMIN_GROUPS";

    public static string RoleSetting(string role) => $"ROLE_{role.ToUpperInvariant()}_GROUPS";

    public static LdapSettings? ReadLdap(SettingReader read)
    {
        if (read.Text(Url) is not { } url)
        {
            if (read.Has("LDAP_BIND_DN") || read.Has("LDAP_SEARCH_BASE"))
            {
                read.Warn(Url, "is not set, so the built-in directory is used and not the one that the other LDAP settings describe.");
            }

            return null;
        }

        var kind = read.Choice("LDAP_KIND", ("active-directory", LdapKind.ActiveDirectory), ("openldap", LdapKind.OpenLdap))
            ?? LdapKind.ActiveDirectory;
        var ldap = new LdapSettings
        {
            Kind = kind,
            Url = url,
            BindDn = read.Required("LDAP_BIND_DN", "the service account's DN"),
            BindPassword = read.Required("LDAP_BIND_PASSWORD", "the service account's password"),
            SearchBase = read.Required("LDAP_SEARCH_BASE", "the DN under which accounts are found and made"),
            GroupSearchBase = read.Text("LDAP_GROUPSEARCH"),
            Domain = (kind == LdapKind.OpenLdap
                ? read.Text("LDAP_DOMAIN") ?? ""
                : read.Required("LDAP_DOMAIN", "what follows the @ in logon names, such as ad.example.edu")).TrimStart('@'),
            Posix = read.Has("LDAP_UID_RANGE") ? PosixSettings.Read(read, "LDAP") : null,
            CaFile = read.Text("LDAP_CA_FILE"),
        };
        read.Adopt(ldap.Problems());
        return ldap with
        {
            Timeout = Milliseconds(read, "LDAP_TIMEOUT", 1000, 60_000) ?? ldap.Timeout,
            MaxRetries = read.Number("LDAP_MAX_RETRIES", 0, 10) ?? ldap.MaxRetries,
            RetryDelay = Milliseconds(read, "LDAP_RETRY_DELAY", 0, 60_000) ?? ldap.RetryDelay,
        };
    }

    public static RoleSettings ReadRoles(SettingReader read)
    {
        var known = Roles.All.Select(RoleSetting).ToList();
        foreach (var name in read.Names.Where(name => name.StartsWith("ROLE_", StringComparison.Ordinal)
            && name.EndsWith("_GROUPS", StringComparison.Ordinal) && !known.Contains(name)))
        {
            read.Problem(name, $"names no role. The roles are {string.Join(", ", Roles.All)}.");
        }

        if (read.Has(Url) && !read.Has(RoleSetting(Roles.Admin)))
        {
            read.Required(AdminGroups, "the DN of the group whose members run Uar");
        }

        return new RoleSettings(Roles.All
            .SelectMany(role => GroupsOf(read, role).Distinct(), (role, group) => (role, group))
            .ToLookup(pair => pair.role, pair => pair.group));
    }

    public static LabGroups ReadLabGroups(SettingReader read)
    {
        var common = read.Parse("LDAP_GROUP2ADD", GroupLists.ParseWhole) ?? [];
        return new LabGroups(Read("LDAP_KAMINO_INTERNAL_GROUP", "campus-lab"), Read("LDAP_KAMINO_EXTERNAL_GROUP", "guest-lab"));

        List<string> Read(string name, string resource)
        {
            var groups = common.Concat(read.Parse(name, GroupLists.ParseWhole) ?? []).DistinctBy(DistinguishedName.Normalize).ToList();
            if (groups.Count == 0 && !read.Has(Url))
            {
                groups.Add(BuiltInNames.Group(resource));
            }
            else if (!read.Has(name) && !read.Has("LDAP_GROUP2ADD"))
            {
                read.Warn(name, $"and LDAP_GROUP2ADD are not set, so access to {resource} puts an account into no group.");
            }

            return groups;
        }
    }

    private static IEnumerable<string> GroupsOf(SettingReader read, string role)
    {
        string[] names = role == Roles.Admin ? [RoleSetting(role), AdminGroups] : [RoleSetting(role)];
        var groups = names.SelectMany(name => read.Parse(name, GroupLists.Parse) ?? []).ToList();
        return read.Has(Url)
            ? groups
            : groups.Select(group => GroupLists.IsPiece(group) ? $"{group},{BuiltInNames.Groups}" : group)
                .Prepend(BuiltInNames.RoleGroup(role));
    }

    private static TimeSpan? Milliseconds(SettingReader read, string name, int least, int most) =>
        read.Number(name, least, most, " milliseconds") is { } number ? TimeSpan.FromMilliseconds(number) : null;
}
