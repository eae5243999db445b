using System.Buffers.Binary;
using System.DirectoryServices.Protocols;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>Writes filters and reads attributes.</summary>
internal static partial class LdapText
{
    public const string Anything = "(objectClass=*)";
    public const string IsGroup = "(objectClass=group)";

    /// <summary>Users, but not computers, which are of that class too.</summary>
    public const string IsPerson = "(sAMAccountType=805306368)";

    /// <summary>Asks for the DN alone.</summary>
    public static readonly string[] NoAttributes = ["1.1"];

    /// <summary>Any text is safe as the value. One that is empty, or that Samba would cut at a null, matches nothing.</summary>
    public static string Is(string attribute, string value) => value.Length == 0 || value.Contains('\0')
        ? $"(!{Anything})"
        : $"({attribute}={FilterSyntax().Replace(value, match => $"\\{(int)match.Value[0]:x2}")})";

    /// <summary>In the pattern only * is special.</summary>
    public static string IsLike(string attribute, string pattern) => Wildcards().Replace(Is(attribute, pattern), "*");

    public static string Id(this SearchResultEntry entry) => new Guid(entry.Bytes("objectGUID")).ToString();

    public static string All(params IEnumerable<string> filters) => $"(&{string.Concat(filters)})";

    public static string Any(params IEnumerable<string> filters) => $"(|{string.Concat(filters)})";

    public static string Explain(this DirectoryResponse response) =>
        $"{response.ResultCode}, {response.ErrorMessage?.Trim('\0', '\n', ' ')}";

    public static string[] Texts(this SearchResultEntry entry, string attribute) =>
        entry.Attributes[attribute] is { } values ? [.. values.GetValues(typeof(string)).Cast<string>()] : [];

    public static string? Text(this SearchResultEntry entry, string attribute) => entry.Texts(attribute).FirstOrDefault();

    public static long? Number(this SearchResultEntry entry, string attribute) =>
        entry.Text(attribute) is { } text ? long.Parse(text, CultureInfo.InvariantCulture) : null;

    public static byte[] Bytes(this SearchResultEntry entry, string attribute) =>
        (byte[]?)entry.Attributes[attribute]?.GetValues(typeof(byte[]))[0] ?? throw entry.Hidden(attribute);

    /// <summary>The security identifier, as the issuer's part (<c>S-1-5-21-…</c>) and the number within it.</summary>
    public static (string Issuer, uint Number) Sid(this SearchResultEntry entry)
    {
        var bytes = entry.Bytes("objectSid");
        var parts = bytes.Skip(8).Chunk(4).Select(part => BinaryPrimitives.ReadUInt32LittleEndian(part)).ToList();
        return ($"S-1-{bytes[7]}-{string.Join('-', parts[..^1])}", parts[^1]);
    }

    public static Exception Hidden(this SearchResultEntry entry, string attribute) =>
        LdapThreads.Outage($"it withholds {attribute} of {entry.DistinguishedName}. Let the account in LDAP_BIND_DN read it.");

    [GeneratedRegex(@"[\\*()\x01-\x20]")]
    private static partial Regex FilterSyntax();

    [GeneratedRegex(@"(\\2a)+")]
    private static partial Regex Wildcards();
}
