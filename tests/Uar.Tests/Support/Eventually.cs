using System.Diagnostics;
using System.Runtime.CompilerServices;
using Xunit.Sdk;

namespace Uar.Tests.Support;

/// <summary>Waits for work that happens in the background, by looking again and again.</summary>
public static class Eventually
{
    // Each look costs the site a call, so they get rarer as a wait gets longer.
    private const int ShortestPauseMs = 30;
    private const int LongestPauseMs = 400;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static Task TrueAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        PassesAsync(async () => Assert.True(await condition(), $"This never became true: {what}"));

    public static Task TrueAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        TrueAsync(() => Task.FromResult(condition()), what);

    /// <summary>The first answer that is not null.</summary>
    public static async Task<T> FoundAsync<T>(Func<Task<T?>> find, [CallerArgumentExpression(nameof(find))] string what = "")
        where T : class
    {
        T? found = null;
        await PassesAsync(async () => Assert.True((found = await find()) is not null, $"This was never found: {what}"));
        return found!;
    }

    /// <summary>Runs the assertions until they hold. When patience ends, their last failure is the test's.</summary>
    public static async Task PassesAsync(Func<Task> assertions, TimeSpan? patience = null)
    {
        var limit = patience ?? Patience;
        var waited = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                await assertions();
                return;
            }
            catch (XunitException error) when (error is not SkipException && waited.Elapsed < limit)
            {
                await Task.Delay(Math.Clamp((int)waited.ElapsedMilliseconds / 3, ShortestPauseMs, LongestPauseMs));
            }
        }
    }
}
