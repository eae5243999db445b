using System.Text.RegularExpressions;

namespace Uar.Core.Directories;

public static partial class DistinguishedName
{
    /// <summary>The parts between unescaped commas, still escaped.</summary>
    public static IReadOnlyList<string> Parts(string dn) => [.. Part().Matches(dn).Select(match => match.Value.Trim())];

    /// <summary>A spelling in which equal names are equal text. It is still a valid DN.</summary>
    public static string Normalize(string dn) =>
        string.Join(',', Parts(dn).Select(part => string.Join('=', part.Split('=', 2, StringSplitOptions.TrimEntries)))).ToLowerInvariant();

    /// <summary>The first part's value, as people read it.</summary>
    public static string CommonName(string dn) =>
        Parts(dn) is [var first, ..] ? Escape().Replace(first[(first.IndexOf('=') + 1)..].Trim(), "$1") : dn;

    /// <summary>The DN of an entry below <paramref name="parent"/>. Any text is safe as its name.</summary>
    public static string Child(string commonName, string parent) =>
        $"CN={Special().Replace(commonName, @"\$0").Replace("\0", @"\00", StringComparison.Ordinal)},{parent}";

    [GeneratedRegex(@"^[ #]|[,+""\\<>;=]| \z")]
    private static partial Regex Special();

    [GeneratedRegex(@"(?:\\.|[^,\\])+")]
    private static partial Regex Part();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
