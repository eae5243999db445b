using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Integrations;

public sealed record EndpointCall(string Path, string Key, string Authorization, JsonNode Body)
{
    public string Action => (string)Body["action"]!;

    public string RequestId => (string)Body["requestId"]!;
}

/// <summary>A group system on loopback. It speaks HTTPS under a private authority, and only to one client certificate.</summary>
public sealed class FakeEndpoint : IAsyncDisposable
{
    private readonly TestCertificate _server = new();
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("uar-endpoint-");
    private readonly string _url = $"https://127.0.0.1:{FreePort.Next()}";
    private readonly WebApplication _app;

    private FakeEndpoint()
    {
        var now = TimeProvider.System.GetUtcNow();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var client = new CertificateRequest("CN=uar", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(now.AddDays(-1), now.AddDays(1));
        File.WriteAllText(Path.Combine(_folder.FullName, "client.pem"), client.ExportCertificatePem());
        File.WriteAllText(Path.Combine(_folder.FullName, "client.key"), key.ExportPkcs8PrivateKeyPem());
        var thumbprint = client.Thumbprint;

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.ConfigureHttpsDefaults(https =>
        {
            https.ServerCertificate = _server.Server;
            https.ClientCertificateMode = ClientCertificateMode.RequireCertificate;
            https.ClientCertificateValidation = (shown, _, _) => shown.Thumbprint == thumbprint;
        })).UseUrls(_url);
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    /// <summary>In the order of their arrival, failed ones included.</summary>
    public ConcurrentQueue<EndpointCall> Calls { get; } = new();

    /// <summary>The statuses of the next answers.</summary>
    public ConcurrentQueue<int> Failures { get; } = new();

    /// <summary>No call is answered before this task ends.</summary>
    public Task Held { get; set; } = Task.CompletedTask;

    public static async Task<FakeEndpoint> StartAsync()
    {
        var fake = new FakeEndpoint();
        await fake._app.StartAsync();
        return fake;
    }

    /// <summary>The settings that name it, with the name as its path.</summary>
    public Dictionary<string, string?> Named(string name, string more, string value) => new Dictionary<string, string?>
    {
        ["URL"] = $"{_url}/{name}",
        ["SECRET"] = "endpoint-secret",
        ["CA_FILE"] = _server.CaFile,
        ["CLIENT_CERT"] = Path.Combine(_folder.FullName, "client.pem"),
        ["CLIENT_KEY"] = Path.Combine(_folder.FullName, "client.key"),
        [more] = value,
    }.ToDictionary(pair => $"HTTP_ENDPOINT_{name}_{pair.Key}", pair => pair.Value);

    public List<string> ActionsOf(string requestId) => [.. Calls.Where(call => call.RequestId == requestId).Select(call => call.Action)];

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        _server.Dispose();
        _folder.Delete(recursive: true);
    }

    private async Task AnswerAsync(HttpContext context)
    {
        var request = context.Request;
        var body = await request.ReadFromJsonAsync<JsonNode>();

        // Read first: a test that has seen this call may set the hold for the next one.
        var held = Held;
        if (request.Headers.Authorization == "Bearer wrong")
        {
            context.Response.StatusCode = StatusCodes.Status403Forbidden;
            return;
        }

        Calls.Enqueue(new EndpointCall(request.Path, $"{request.Headers["Idempotency-Key"]}", $"{request.Headers.Authorization}", body!));
        await held;
        context.Response.StatusCode = Failures.TryDequeue(out var status) ? status : StatusCodes.Status204NoContent;
        context.Response.Headers.Location = $"{_url}/moved";
    }
}
