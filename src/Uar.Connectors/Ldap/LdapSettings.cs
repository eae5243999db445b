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
public sealed record LdapSettings
{
    internal const string Title = "The directory";

    public LdapKind Kind { get; init; }

    /// <summary><c>ldaps://host</c>, with or without a port.</summary>
    public required string Url { get; init; }

    public required string BindDn { get; init; }

    public required string BindPassword { get; init; }

    /// <summary>Where accounts are looked up by name or address, and where new ones are made.</summary>
    public required string SearchBase { get; init; }

    /// <summary>Where groups are looked up by name; the whole domain when null.</summary>
    public string? GroupSearchBase { get; init; }

    /// <summary>What follows the @ in logon names.</summary>
    public required string Domain { get; init; }

    /// <summary>A PEM file of the authorities to trust; the system's when null.</summary>
    public string? CaFile { get; init; }

    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Further tries at setting a password in an outage. Every other write is retried by its queue.</summary>
    public int MaxRetries { get; init; } = 3;

    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Null: new accounts get no POSIX attributes.</summary>
    public PosixSettings? Posix { get; init; }

    /// <summary>Entries asked for at once. Windows gives at most 1,000.</summary>
    public int PageSize { get; init; } = 500;

    internal string DomainRoot => LdapServer.RootOf(SearchBase);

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
            Uri.TryCreate(Url, UriKind.Absolute, out var url) && url is { Scheme: "ldaps", Host.Length: > 0 }
                ? null
                : "LDAP_URL must look like ldaps://host:636. Passwords are never sent without TLS.",
            BindDn.Length > 0 && DirectoryRules.CanBeSent(BindPassword) ? null : "LDAP_BIND_DN and LDAP_BIND_PASSWORD must not be empty.",
            DistinguishedName.Parts(SearchBase).Any(LdapServer.IsDomainPart)
                ? null
                : "LDAP_SEARCH_BASE must be a whole DN, such as OU=People,DC=example,DC=edu.",
            .. LdapServer.TlsProblems(CaFile, "LDAP_CA_FILE", environment),
        ];
        return [.. problems.OfType<string>()];
    }

    /// <summary>Leaves the password out.</summary>
    public override string ToString() => $"{Url} as {BindDn}";

    internal async Task CheckBasesAsync(LdapClient client, CancellationToken ct)
    {
        await client.RequireEntryAsync(SearchBase, "LDAP_SEARCH_BASE", ct);
        if (GroupSearchBase is not null)
        {
            await client.RequireEntryAsync(GroupSearchBase, "LDAP_GROUPSEARCH", ct);
        }
    }
}
