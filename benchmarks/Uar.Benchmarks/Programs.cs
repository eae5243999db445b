using System.Diagnostics;

namespace Uar.Benchmarks;

internal static class Programs
{
    /// <summary>The published build that <c>benchmarks/run</c> names, or else the one beside this program.</summary>
    public static ProcessStartInfo Uar(params string[] arguments) =>
        Dotnet([Environment.GetEnvironmentVariable("UAR_BENCHMARK_PROGRAM") ?? PathOf("uar.dll"), .. arguments]);

    /// <summary>Starts this benchmark program with the garbage collector and thread pool settings of <c>uar</c>.</summary>
    public static ProcessStartInfo Benchmarks(params string[] arguments) =>
        Dotnet(["exec", "--runtimeconfig", PathOf("uar.runtimeconfig.json"), PathOf("Uar.Benchmarks.dll"), .. arguments]);

    private static bool IsPassedOn(string name) =>
        name is "PATH" or "HOME" or "SystemRoot" || name.StartsWith("DOTNET_", StringComparison.Ordinal);

    private static string PathOf(string file) => Path.Combine(AppContext.BaseDirectory, file);

    private static ProcessStartInfo Dotnet(string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", arguments) { RedirectStandardInput = true, RedirectStandardOutput = true };

        // Clear the environment, so that a real site's settings cannot point a benchmark at a real database, directory or mail server.
        foreach (var name in start.Environment.Keys.Where(name => !IsPassedOn(name)).ToList())
        {
            start.Environment.Remove(name);
        }

        return start;
    }
}
