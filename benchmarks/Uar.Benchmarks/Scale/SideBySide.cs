using System.Diagnostics;

namespace Uar.Benchmarks.Scale;

/// <summary>Times a small site and a large one alternately, so that other load on the machine affects both alike.</summary>
internal static class SideBySide
{
    public const int Small = 1_000;

    public static int Large => Sizes.Of(100_000);

    /// <returns>The large site's median time divided by the small site's.</returns>
    public static async Task<Score> CompareAsync(string name, int turns, Func<Task> small, Func<Task> large, double target)
    {
        var (few, many) = await MediansAsync(turns, small, large);
        return Score.AtMost($"{name} ({few:F1} and {many:F1} ms), times", many / few, target);
    }

    public static async Task<(double Small, double Large)> MediansAsync(int turns, Func<Task> small, Func<Task> large)
    {
        List<double> few = [], many = [];
        while (few.Count < turns)
        {
            few.Add((await TimeAsync(small)).TotalMilliseconds);
            many.Add((await TimeAsync(large)).TotalMilliseconds);
        }

        return (few.Order().ElementAt(turns / 2), many.Order().ElementAt(turns / 2));
    }

    public static async Task<TimeSpan> TimeAsync(Func<Task> call)
    {
        var started = Stopwatch.GetTimestamp();
        await call();
        return Stopwatch.GetElapsedTime(started);
    }
}
