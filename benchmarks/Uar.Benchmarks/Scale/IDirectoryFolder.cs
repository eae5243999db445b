namespace Uar.Benchmarks.Scale;

/// <summary>A benchmark's own part of the site's directory, changed by bare LDAP calls.</summary>
internal interface IDirectoryFolder
{
    /// <summary>Makes logon names unique in the server.</summary>
    string Mark { get; }

    /// <summary>The key of the target through which resources give its groups.</summary>
    string Target { get; }

    Dictionary<string, string> SiteSettings { get; }

    string AddGroup(string name);

    void AddUser(string username, string password, params string[] groups);

    /// <summary>An account that nobody signs in with.</summary>
    string AddMember(string username);

    /// <summary>In one write.</summary>
    void Join(string group, string[] usernames);

    int CountMembers(string group);
}
