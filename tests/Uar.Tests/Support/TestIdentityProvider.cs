using System.Text.Json;

namespace Uar.Tests.Support;

/// <summary>The npm package oidc-provider, run by <c>tests/identity-provider.mjs</c> on loopback.</summary>
public sealed class TestIdentityProvider : IAsyncDisposable
{
    public const string Secret = "test-client-secret";

    private readonly int _port = FreePort.Next();
    private NodeServer? _server;

    public string Issuer => $"http://localhost:{_port}";

    public Dictionary<string, string?> Variables =>
        new() { ["OIDC_ISSUER"] = Issuer, ["OIDC_CLIENT_ID"] = "uar", ["OIDC_CLIENT_SECRET"] = Secret };

    /// <param name="accounts">The claims by login.</param>
    public async Task StartAsync(string siteUrl, object accounts)
    {
        _server = await NodeServer.StartAsync(
            "identity-provider.mjs", $"{_port}", $"{siteUrl}/login/sso/callback", JsonSerializer.Serialize(accounts));
    }

    public async Task StopAsync() => await (Interlocked.Exchange(ref _server, null)?.DisposeAsync() ?? ValueTask.CompletedTask);

    public async ValueTask DisposeAsync() => await StopAsync();
}
