using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Ldap;

/// <summary>The names of a server's settings, for error messages.</summary>
internal sealed record LdapSettingNames(string Url, string BindDn, string Password, string CaFile, string Timeout, string Bases);

/// <summary>How to reach one LDAP server, or several that hold the same directory.</summary>
/// <param name="Title">The server's name in messages, written to start a sentence.</param>
internal sealed record LdapServer(string Title, string Url, string BindName, string Password)
{
    public required LdapSettingNames Names { get; init; }
    public required string? CaFile { get; init; }
    public required TimeSpan Timeout { get; init; }
    public int PageSize { get; init; } = 500;

    /// <summary>The problems with the settings. While there are any, no connection is made.</summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    public IReadOnlyList<string> Urls => UrlsIn(Url);

    public bool UsesTls => new Uri(Url).Scheme == "ldaps";
    public string Host => new Uri(Url).IdnHost;
    public int Port => new Uri(Url) is { Port: > 0 and var port } ? port : 636;

    public static string[] UrlsIn(string text) => text.Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries);

    public static bool IsDomainPart(string part) => part.StartsWith("DC=", StringComparison.OrdinalIgnoreCase);

    /// <summary>The top of the tree that holds the entry: its DC parts, or else its last part.</summary>
    public static string RootOf(string dn) =>
        string.Join(',', DistinguishedName.Parts(dn).Where(IsDomainPart).DefaultIfEmpty(DistinguishedName.Parts(dn).LastOrDefault("")));

    public static IEnumerable<string> TlsProblems(string? caFile, string setting, Func<string, string?>? environment = null) => new[]
    {
        caFile is not null && OperatingSystem.IsWindows()
            ? $"{setting} has no effect on Windows. Remove it, and add the authority to the computer's certificate store."
            : CertificateCheck.ProblemWith(caFile, setting),
        OpenLdapOptions.SwitchedOffChecks(environment ?? Environment.GetEnvironmentVariable),
    }.OfType<string>();

    public OutageException Outage(string cause, Exception? inner = null) => new(Title, cause, inner);

    /// <summary>Leaves the password out.</summary>
    public override string ToString() => $"{Url} as {BindName}";
}
