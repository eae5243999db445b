using System.Text.RegularExpressions;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.Ldap;

public enum LdapKind
{
    ActiveDirectory,
    OpenLdap,
}

/// <summary>The site's directory.</summary>
public sealed partial record LdapSettings
{
    internal const string Title = "The directory";

    public LdapKind Kind { get; init; }

    /// <summary>One or more of <c>ldaps://host</c>, with or without a port. Or <c>ldaps+srv://domain</c>.</summary>
    public required string Url { get; init; }

    public required string BindDn { get; init; }

    public required string BindPassword { get; init; }

    /// <summary>Where accounts are looked up by name or address, with semicolons between several.</summary>
    public required string SearchBase { get; init; }

    public IReadOnlyList<string> Bases =>
        [.. Semicolon().Split(SearchBase).Select(each => each.Trim()).Where(each => each != "").DefaultIfEmpty("")];

    /// <summary>Where new accounts go, unless their resource names another folder.</summary>
    public string AccountFolder => Bases[0];

    /// <summary>Where groups are looked up by name; the whole domain when null.</summary>
    public string? GroupSearchBase { get; init; }

    /// <summary>What follows the @ in logon names.</summary>
    public required string Domain { get; init; }

    /// <summary>A PEM file of the authorities to trust; the system's when null.</summary>
    public string? CaFile { get; init; }

    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How often setting a password is retried in an outage. Every other write is retried by its queue.</summary>
    public int MaxRetries { get; init; } = 3;

    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Null: new accounts get no POSIX attributes.</summary>
    public PosixSettings? Posix { get; init; }

    /// <summary>Entries asked for at once. Windows gives at most 1,000.</summary>
    public int PageSize { get; init; } = 500;

    internal string DomainRoot => LdapServer.RootOf(AccountFolder);

    internal LdapServer Server => new(Title, Url, BindDn.AsSpan().ContainsAny('=', '@', '\\') ? BindDn : $"{BindDn}@{Domain}", BindPassword)
    {
        Names = new(
            "LDAP_URL", "LDAP_BIND_DN", "LDAP_BIND_PASSWORD", "LDAP_CA_FILE", "LDAP_TIMEOUT", "LDAP_SEARCH_BASE and LDAP_GROUPSEARCH"),
        CaFile = CaFile,
        Timeout = Timeout,
        PageSize = PageSize,
        Problems = Problems(),
    };

    /// <summary>What must be mended first. While there is any problem, no connection is made.</summary>
    public IReadOnlyList<string> Problems(Func<string, string?>? environment = null)
    {
        string?[] problems =
        [
            LdapServer.UrlsIn(Url) is [_, ..] urls
                && urls.All(text => Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Host.Length > 0
                && (url.Scheme == "ldaps" || (url.Scheme == DomainControllers.Scheme && urls.Length == 1)))
                ? null
                : "LDAP_URL must look like ldaps://host:636, several of those, or ldaps+srv://domain. Passwords are never sent without TLS.",
            BindDn.Length > 0 && DirectoryRules.CanBeSent(BindPassword) ? null : "LDAP_BIND_DN and LDAP_BIND_PASSWORD must not be empty.",
            Bases.All(each => DistinguishedName.Parts(each).Any(LdapServer.IsDomainPart) && IsWithin(each, DomainRoot))
                ? null
                : "LDAP_SEARCH_BASE must be a whole DN, such as OU=People,DC=example,DC=edu, or several in one domain with semicolons between.",
            .. LdapServer.TlsProblems(CaFile, "LDAP_CA_FILE", environment),
        ];
        return [.. problems.OfType<string>()];
    }

    /// <summary>Leaves the password out.</summary>
    public override string ToString() => $"{Url} as {BindDn}";

    internal async Task CheckBasesAsync(LdapClient client, CancellationToken ct)
    {
        foreach (var each in Bases)
        {
            await client.RequireEntryAsync(each, "LDAP_SEARCH_BASE", ct);
        }

        if (GroupSearchBase is not null)
        {
            await client.RequireEntryAsync(GroupSearchBase, "LDAP_GROUPSEARCH", ct);
        }
    }

    /// <summary>True when the DN is within a search base. Only such accounts can sign in.</summary>
    public bool Finds(string dn) => Bases.Any(each => IsWithin(dn, each));

    internal async Task<string?> WhyNoAccountsInAsync(LdapClient client, string folder, CancellationToken ct) =>
        !Finds(folder) ? $"'{folder}' is no DN within LDAP_SEARCH_BASE, so accounts there would not be found."
        : await client.ReadAsync(folder, "(|(objectClass=organizationalUnit)(objectClass=container))", LdapText.NoAttributes, ct) is null
            ? $"The directory has no folder {folder}."
        : null;

    private static bool IsWithin(string dn, string folder) =>
        DistinguishedName.Parts(DistinguishedName.Normalize(folder)) is var above
        && DistinguishedName.Parts(DistinguishedName.Normalize(dn)).TakeLast(above.Count).SequenceEqual(above);

    [GeneratedRegex(@"(?<!\\);")]
    private static partial Regex Semicolon();
}
