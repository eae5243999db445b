using System.Diagnostics;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

internal static class Programs
{
    private const string DebianPostgres = "/usr/lib/postgresql";

    public static string Find(string name)
    {
        var folders = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)
            .Concat(Directory.Exists(DebianPostgres) ? Directory.GetDirectories(DebianPostgres).Select(version => $"{version}/bin") : []);
        return folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists)
            ?? throw TestServices.Missing($"Needs the program {name}, which is not installed.");
    }

    public static async Task RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        var output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"{start.FileName} {start.Arguments} failed:\n{string.Concat(output)}");
    }
}
