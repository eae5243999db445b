using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Uar.Connectors.Turnstile;

namespace Uar.Tests.Support;

/// <summary>Cloudflare's siteverify on loopback: a token passes once, and again only under the same idempotency key.</summary>
public sealed class FakeTurnstile : IAsyncDisposable
{
    public const string AlwaysPassesSecret = "1x0000000000000000000000000000000AA";

    private const string Secret = "turnstile-secret";

    private readonly ConcurrentDictionary<string, (string Hostname, string? Action)> _issued = new();
    private readonly ConcurrentDictionary<string, string> _spentUnder = new();
    private readonly ConcurrentQueue<int> _failures = new();
    private readonly ConcurrentQueue<IFormCollection> _calls = new();
    private readonly WebApplication _app;

    private FakeTurnstile()
    {
        var port = FreePort.Next();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls($"http://127.0.0.1:{port}");
        _app = builder.Build();
        _app.Run(AnswerAsync);
        Relay = new TcpRelay("127.0.0.1", port);
    }

    public TcpRelay Relay { get; }

    public TurnstileSettings Settings =>
        new() { SiteKey = "1x00000000000000000000AA", SecretKey = Secret, VerifyUrl = $"http://{Relay.Host}:{Relay.Port}/siteverify" };

    /// <summary>The same settings, as a host reads them.</summary>
    public Dictionary<string, string?> Variables => new()
    {
        ["TURNSTILE_SITE_KEY"] = Settings.SiteKey,
        ["TURNSTILE_SECRET_KEY"] = Settings.SecretKey,
        ["TURNSTILE_VERIFY_URL"] = Settings.VerifyUrl,
    };

    public IReadOnlyList<IFormCollection> Calls => [.. _calls];

    public static async Task<FakeTurnstile> StartAsync()
    {
        var fake = new FakeTurnstile();
        await fake._app.StartAsync();
        return fake;
    }

    /// <summary>A token such as the widget gives a person who passes.</summary>
    public string Issue(string? action = null, string hostname = "127.0.0.1")
    {
        var token = Guid.NewGuid().ToString();
        _issued[token] = (hostname, action);
        return token;
    }

    /// <summary>One more call spends its token but answers <c>internal-error</c>, with this status.</summary>
    public void FailOnce(int status = 500) => _failures.Enqueue(status);

    public async ValueTask DisposeAsync()
    {
        Relay.Dispose();
        await _app.DisposeAsync();
    }

    private static Dictionary<string, object?> Failure(string code) => new() { ["success"] = false, ["error-codes"] = new[] { code } };

    private static Dictionary<string, object?> Success(string hostname, string? action) => new()
    {
        ["success"] = true,
        ["error-codes"] = Array.Empty<string>(),
        ["challenge_ts"] = TimeProvider.System.GetUtcNow(),
        ["hostname"] = hostname,
        ["action"] = action ?? "",
    };

    private async Task AnswerAsync(HttpContext http)
    {
        var form = await http.Request.ReadFormAsync();
        _calls.Enqueue(form);
        var verdict = Judge(
            form["secret"].ToString(), form["response"].ToString(), (string?)form["idempotency_key"] ?? http.TraceIdentifier);
        if (_failures.TryDequeue(out var status))
        {
            (http.Response.StatusCode, verdict) = (status, Failure("internal-error"));
        }

        await http.Response.WriteAsJsonAsync(verdict);
    }

    private Dictionary<string, object?> Judge(string secret, string token, string key) => (secret, token) switch
    {
        ("", _) => Failure("missing-input-secret"),
        (_, "") => Failure("missing-input-response"),
        (AlwaysPassesSecret, _) => Success("example.com", null),
        (not Secret, _) => Failure("invalid-input-secret"),
        _ when !_issued.ContainsKey(token) => Failure("invalid-input-response"),
        _ when _spentUnder.GetOrAdd(token, key) != key => Failure("timeout-or-duplicate"),
        _ => Success(_issued[token].Hostname, _issued[token].Action),
    };
}
