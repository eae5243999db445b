using Uar.Core.Platform.Authorization;

namespace Uar.Server.Settings;

/// <summary>Reads lists of groups, where a comma may lie between two groups or inside one DN.</summary>
public static class GroupLists
{
    /// <summary>Whole DNs, and <c>CN=Name</c> pieces.</summary>
    /// <exception cref="FormatException">An entry is neither, such as <c>DC=edu</c>.</exception>
    public static IReadOnlyList<string> Parse(string text) =>
    [
        .. text.Split([';', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .SelectMany(SplitAfterDomains)
            .SelectMany(Entries),
    ];

    public static IReadOnlyList<string> ParseWhole(string text) =>
    [
        .. Parse(text).Select(entry => IsPiece(entry)
            ? throw new FormatException($"holds '{entry}'. Give the whole DN, such as {entry},OU=Groups,DC=example,DC=edu.")
            : entry),
    ];

    public static bool IsPiece(string entry) => DistinguishedName.Parts(entry).Count == 1;

    /// <summary>A DN ends with its DC parts, so what follows them starts the next entry.</summary>
    private static IEnumerable<List<string>> SplitAfterDomains(string text)
    {
        List<string> run = [];
        foreach (var part in DistinguishedName.Parts(text).Where(part => part.Length > 0))
        {
            if (run is [.., var last] && Is("DC", last) && !Is("DC", part))
            {
                yield return run;
                run = [];
            }

            run.Add(part);
        }

        yield return run;
    }

    private static List<string> Entries(List<string> run)
    {
        if (run.TrueForAll(part => Is("CN", part)))
        {
            return run;
        }

        var isWhole = Is("CN", run[0]) && Is("DC", run[^1]) && run.TrueForAll(part => part.Split('=', 2) is [_, { Length: > 0 }]);
        return isWhole
            ? [string.Join(',', run)]
            : throw new FormatException(
                $"holds '{string.Join(',', run)}', which names no group. Give whole DNs with semicolons between them, or CN=Name pieces.");
    }

    private static bool Is(string attribute, string part) =>
        part.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, { Length: > 0 }]
        && name.Equals(attribute, StringComparison.OrdinalIgnoreCase);
}
