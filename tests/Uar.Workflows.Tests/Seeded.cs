using CsCheck;

namespace Uar.Workflows.Tests;

internal static class Seeded
{
    public static Gen<T> Any<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    /// <summary>CsCheck's own seed fixes only the first case. This fixes them all, and a failure names the seed of its case.</summary>
    public static void ForAll<T>(Gen<T> cases, int count, Action<T> assert)
    {
        for (var seed = 1UL; seed <= (ulong)count; seed++)
        {
            cases.Sample(assert, seed: new PCG(1, seed * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
        }
    }
}
