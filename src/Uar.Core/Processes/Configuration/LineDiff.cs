namespace Uar.Core.Processes.Configuration;

internal static class LineDiff
{
    private const int Context = 2;
    private const long MostComparisons = 4_000_000;

    /// <summary>The changed lines, marked + and -, with two lines of context.</summary>
    public static IEnumerable<string> Between(string? before, string? after)
    {
        static string[] LinesOf(string? text) => text?.TrimEnd('\n').Split('\n') ?? [];
        var steps = Of(LinesOf(before), LinesOf(after));
        bool IsShown(int at) => at >= 0 && steps.Skip(at - Context).Take(Math.Min(at, Context) + Context + 1).Any(step => step.Sign != ' ');
        return from step in steps.Index()
               where IsShown(step.Index) || IsShown(step.Index - 1)
               select IsShown(step.Index) ? $"{step.Item.Sign} {step.Item.Value}" : "  …";
    }

    /// <summary>Computes a diff by the longest common subsequence. Input that is too large for that counts as replaced entirely.</summary>
    public static List<(char Sign, T Value)> Of<T>(T[] before, T[] after)
        where T : IEquatable<T>
    {
        if ((long)before.Length * after.Length > MostComparisons)
        {
            return [.. before.Select(value => ('-', value)), .. after.Select(value => ('+', value))];
        }

        var common = new int[before.Length + 1, after.Length + 1];
        for (var old = before.Length - 1; old >= 0; old--)
        {
            for (var next = after.Length - 1; next >= 0; next--)
            {
                common[old, next] = before[old].Equals(after[next])
                    ? common[old + 1, next + 1] + 1
                    : Math.Max(common[old + 1, next], common[old, next + 1]);
            }
        }

        var steps = new List<(char, T)>();
        for (var (old, next) = (0, 0); old < before.Length || next < after.Length;)
        {
            var sign = old == before.Length ? '+'
                : next == after.Length ? '-'
                : before[old].Equals(after[next]) ? ' '
                : common[old + 1, next] >= common[old, next + 1] ? '-' : '+';
            steps.Add((sign, sign == '+' ? after[next] : before[old]));
            (old, next) = (old + (sign == '+' ? 0 : 1), next + (sign == '-' ? 0 : 1));
        }

        return steps;
    }
}
