using System.Diagnostics;

namespace Uar.Benchmarks.Speed;

internal static class Load
{
    public const int Connections = 16;

    public static HttpClient ClientOf(Uri site) =>
        new(new SocketsHttpHandler { MaxConnectionsPerServer = Connections, AllowAutoRedirect = false, UseProxy = false })
        {
            BaseAddress = site,
        };

    /// <summary>Repeats the call on every connection for the given time, without a pause between calls.</summary>
    /// <returns>How many calls were made.</returns>
    public static async Task<int> KeepUpAsync(TimeSpan time, Func<Task> call)
    {
        var (watch, calls) = (Stopwatch.StartNew(), 0);
        await Task.WhenAll(Enumerable.Range(0, Connections).Select(async _ =>
        {
            while (watch.Elapsed < time)
            {
                await call();
                Interlocked.Increment(ref calls);
            }
        }));
        return calls;
    }
}
