using System.DirectoryServices.Protocols;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Uar.Connectors.Ldap;

/// <summary>Writes filters and reads attributes.</summary>
internal static partial class LdapText
{
    public const string Anything = "(objectClass=*)";

    /// <summary>Asks for the DN alone.</summary>
    public static readonly string[] NoAttributes = ["1.1"];

    /// <summary>
    /// An equality filter with the value escaped. An empty value, or one with a NUL character (Samba would cut it there), matches nothing.
    /// </summary>
    public static string Is(string attribute, string value) => value.Length == 0 || value.Contains('\0')
        ? $"(!{Anything})"
        : $"({attribute}={FilterSyntax().Replace(value, match => $"\\{(int)match.Value[0]:x2}")})";

    /// <summary>A filter for a pattern in which only * is special.</summary>
    public static string IsLike(string attribute, string pattern) => Wildcards().Replace(Is(attribute, pattern), "*");

    public static string All(params IEnumerable<string> filters) => $"(&{string.Concat(filters)})";

    public static string Any(params IEnumerable<string> filters) => $"(|{string.Concat(filters)})";

    public static string Explain(this DirectoryResponse response) =>
                $"{response.ResultCode}, {response.ErrorMessage}".TrimEnd('\0', '\n', ' ', ',');

    public static string[] Texts(this SearchResultEntry entry, string attribute) =>
        entry.Attributes[attribute] is { } values ? [.. values.GetValues(typeof(string)).Cast<string>()] : [];

    public static string? Text(this SearchResultEntry entry, string attribute) => entry.Texts(attribute).FirstOrDefault();

    public static long? Number(this SearchResultEntry entry, string attribute) =>
        entry.Text(attribute) is { } text ? long.Parse(text, CultureInfo.InvariantCulture) : null;

    public static DirectoryAttributeModification Change(DirectoryAttributeOperation operation, string attribute, params string[] values)
    {
        var change = new DirectoryAttributeModification { Name = attribute, Operation = operation };
        change.AddRange(values);
        return change;
    }

    /// <summary>The attributes for a new entry. Pairs without a value are left out.</summary>
    public static IEnumerable<DirectoryAttribute> AttributesOf(params (string Name, object? Value)[] pairs) =>
        from pair in pairs
        let text = Convert.ToString(pair.Value, CultureInfo.InvariantCulture)
        where !string.IsNullOrEmpty(text)
        select new DirectoryAttribute(pair.Name, text);

    [GeneratedRegex(@"[\\*()\x01-\x20]")]
    private static partial Regex FilterSyntax();

    [GeneratedRegex(@"(\\2a)+")]
    private static partial Regex Wildcards();
}
