using System.Diagnostics;
using System.Text.Json;

namespace Uar.Tests.Support;

/// <summary>The npm package oidc-provider, run by <c>tests/identity-provider.mjs</c> on loopback.</summary>
public sealed class TestIdentityProvider : IAsyncDisposable
{
    public const string Secret = "test-client-secret";

    private readonly int _port = FreePort.Next();
    private Process? _process;

    public string Issuer => $"http://localhost:{_port}";

    public Dictionary<string, string?> Variables =>
        new() { ["OIDC_ISSUER"] = Issuer, ["OIDC_CLIENT_ID"] = "uar", ["OIDC_CLIENT_SECRET"] = Secret };

    /// <param name="accounts">The claims by login.</param>
    public async Task StartAsync(string siteUrl, object accounts)
    {
        string[] arguments = [FindScript(), $"{_port}", $"{siteUrl}/login/sso/callback", JsonSerializer.Serialize(accounts)];
        _process = Process.Start(new ProcessStartInfo("node", arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var errors = _process.StandardError.ReadToEndAsync();
        while (await _process.StandardOutput.ReadLineAsync() is var line && line != "listening")
        {
            if (line is null)
            {
                Assert.Fail($"The identity provider did not start: {await errors}");
            }
        }
    }

    public async Task StopAsync()
    {
        using var process = Interlocked.Exchange(ref _process, null);
        if (process is not null)
        {
            process.StandardInput.Close();
            await process.WaitForExitAsync();
        }
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    private static string FindScript()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (folder.GetFiles("identity-provider.mjs") is [var script])
            {
                return script.FullName;
            }
        }

        throw new FileNotFoundException("The tests must run from inside the repository.");
    }
}
