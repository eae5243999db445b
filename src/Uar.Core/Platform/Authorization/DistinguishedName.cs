using System.Text;
using System.Text.RegularExpressions;

namespace Uar.Core.Platform.Authorization;

public static partial class DistinguishedName
{
    /// <summary>The parts between unescaped commas, still escaped.</summary>
    public static IReadOnlyList<string> Parts(string dn) => [.. Part().Matches(dn).Select(match => match.Value.Trim())];

    /// <summary>Normalizes case, spaces and escapes, so that equal DNs compare equal as text. The result is still a valid DN.</summary>
    public static string Normalize(string dn) => string.Join(',', Parts(dn).Select(part =>
        part.Split('=', 2, StringSplitOptions.TrimEntries) is [var type, var value] ? $"{type}={Escaped(Unescaped(value))}" : part))
        .ToLowerInvariant();

    /// <summary>The first part's value, as people read it.</summary>
    public static string CommonName(string dn) =>
        Parts(dn) is [var first, ..] ? Unescaped(first[(first.IndexOf('=') + 1)..].Trim()) : dn;

    /// <summary>The DN of an entry below <paramref name="parent"/>. Any text is safe as its name.</summary>
    public static string Child(string name, string parent, string attribute = "CN") => $"{attribute}={Escaped(name)},{parent}";

    private static string Escaped(string value) => Special().Replace(value, @"\$0").Replace("\0", @"\00", StringComparison.Ordinal);

    /// <summary>Directories differ in how they escape: one writes <c>\=</c> where another writes <c>\3D</c>.</summary>
    private static string Unescaped(string value) => Escape().Replace(value, match => match.Groups["letter"].Success
        ? match.Groups["letter"].Value
        : Encoding.UTF8.GetString(Convert.FromHexString(match.Value.Replace("\\", "", StringComparison.Ordinal))));

    [GeneratedRegex(@"^[ #]|[,+""\\<>;=]| \z")]
    private static partial Regex Special();

    [GeneratedRegex(@"(?:\\.|[^,\\])+")]
    private static partial Regex Part();

    [GeneratedRegex(@"(?:\\[0-9a-fA-F]{2})+|\\(?<letter>.)")]
    private static partial Regex Escape();
}
