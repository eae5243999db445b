namespace Uar.Benchmarks.Scale;

/// <summary>A benchmark's own part of the site's directory, changed by bare LDAP calls.</summary>
internal interface IDirectoryFolder
{
    /// <summary>A marker that makes this run's logon names unique on the server.</summary>
    string Mark { get; }

    /// <summary>The key of the target that manages this folder's groups.</summary>
    string Target { get; }

    Dictionary<string, string> SiteSettings { get; }

    string AddGroup(string name);

    void AddUser(string username, string password, params string[] groups);

    /// <summary>Adds an account that is used only as a group member, never to sign in.</summary>
    string AddMember(string username);

    /// <summary>Adds the accounts to the group in a single LDAP write.</summary>
    void Join(string group, string[] usernames);

    int CountMembers(string group);
}
