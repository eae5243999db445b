namespace Uar.Benchmarks;

internal sealed record Score(string Name, double Figure, string Bound, double Target, bool IsMet)
{
    public static Score AtLeast(string name, double figure, double target) => new(name, figure, "at least", target, figure >= target);

    public static Score AtMost(string name, double figure, double target) => new(name, figure, "at most", target, figure <= target);
}

internal static class Scorecard
{
    public static void Print(params IReadOnlyList<Score> scores)
    {
        var width = scores.Max(score => score.Name.Length);
        Console.WriteLine($"{"".PadRight(width)}{"Figure",10}{"Target",18}");
        foreach (var (name, figure, bound, target, isMet) in scores)
        {
            Console.WriteLine($"{name.PadRight(width)}{figure,10:N2}{$"{bound} {target:N1}",18}  {(isMet ? "met" : "missed")}");
        }
    }
}
