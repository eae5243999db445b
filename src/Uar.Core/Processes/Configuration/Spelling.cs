namespace Uar.Core.Processes.Configuration;

internal static class Spelling
{
    /// <summary>The name that shares the most letters with the typed one, in their order and in any case.</summary>
    public static string? Nearest(string typed, IEnumerable<string> names) => names.MinBy(name =>
        LineDiff.Of([.. typed.Take(100).Select(char.ToLowerInvariant)], [.. name.Select(char.ToLowerInvariant)])
            .Count(step => step.Sign != ' '));
}
