using System.Diagnostics;

namespace Uar.Tests.Support;

/// <summary>A script in <c>tests</c> that prints "listening", and ends when its standard input closes.</summary>
internal sealed class NodeServer(Process process) : IAsyncDisposable
{
    public static async Task<NodeServer> StartAsync(string script, params string[] arguments)
    {
        var process = Process.Start(new ProcessStartInfo("node", [Repository.PathOf($"tests/{script}"), .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var errors = process.StandardError.ReadToEndAsync();
        while (await process.StandardOutput.ReadLineAsync() is var line && line != "listening")
        {
            _ = line ?? throw new InvalidOperationException($"{script} did not start: {await errors}");
        }

        return new NodeServer(process);
    }

    public async ValueTask DisposeAsync()
    {
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        process.Dispose();
    }
}
