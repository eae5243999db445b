using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.ActiveDirectory;

public sealed record LdapSettings
{
    private const int LdapsPort = 636;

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

    /// <summary>Entries asked for at once. Windows gives at most 1,000.</summary>
    public int PageSize { get; init; } = 500;

    internal string Host => new Uri(Url).IdnHost;

    internal int Port => new Uri(Url) is { Port: > 0 and var port } ? port : LdapsPort;

    internal string DomainRoot =>
        string.Join(',', DistinguishedName.Parts(SearchBase).Where(part => part.StartsWith("DC=", StringComparison.OrdinalIgnoreCase)));

    /// <summary>What must be mended first. While there is any problem, no connection is made.</summary>
    public IReadOnlyList<string> Problems(Func<string, string?>? environment = null)
    {
        string?[] problems =
        [
            Uri.TryCreate(Url, UriKind.Absolute, out var url) && url is { Scheme: "ldaps", Host.Length: > 0 }
                ? null
                : "LDAP_URL must look like ldaps://host:636. Passwords are never sent without TLS.",
            BindDn.Length > 0 && DirectoryRules.CanBeSent(BindPassword) ? null : "LDAP_BIND_DN and LDAP_BIND_PASSWORD must not be empty.",
            DomainRoot.Length > 0 ? null : "LDAP_SEARCH_BASE must be a whole DN, such as OU=People,DC=example,DC=edu.",
            CaFile is not null && OperatingSystem.IsWindows()
                ? "LDAP_CA_FILE has no effect on Windows. Remove it, and add the authority to the computer's certificate store."
                : CertificateCheck.ProblemWith(CaFile, "LDAP_CA_FILE"),
            OpenLdapOptions.SwitchedOffChecks(environment ?? Environment.GetEnvironmentVariable),
        ];
        return [.. problems.OfType<string>()];
    }

    /// <summary>Leaves the password out.</summary>
    public override string ToString() => $"{Url} as {BindDn}";
}
