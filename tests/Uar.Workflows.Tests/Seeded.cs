using CsCheck;

namespace Uar.Workflows.Tests;

internal static class Seeded
{
    public static Gen<T> Any<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    /// <summary>One of the texts with up to three slips: something left out, put in or typed over.</summary>
    public static Gen<string> Damaged(params string[] texts)
    {
        var stray = Gen.OneOf(
            Gen.Char[' ', '~'].Select(letter => letter.ToString()),
            Gen.Char["0123456789/:;,.=@?#%&[]-\\\"' "].Select(letter => letter.ToString()),
            Any(
                "", "", "", "0", "999999999", "99999999999999999999", "\0", "\n",
                "\t", "\u00a0", "\ufeff", "é", "٣", "İ", "\U0001F511", "\ud800"));
        return Gen.Select(Any(texts), Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 3], stray).Array[1, 3]).Select((sound, slips) =>
            slips.Aggregate(sound, (text, slip) =>
            {
                var (place, dropped, added) = slip;
                var at = place % (text.Length + 1);
                return text[..at] + added + text[Math.Min(text.Length, at + dropped)..];
            }));
    }

    /// <summary>CsCheck's own seed fixes only the first case. This fixes them all, and a failure names the seed of its case.</summary>
    public static void ForAll<T>(Gen<T> cases, int count, Action<T> assert)
    {
        for (var seed = 1UL; seed <= (ulong)count; seed++)
        {
            cases.Sample(assert, seed: new PCG(1, seed * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
        }
    }
}
