using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>Takes audit events on loopback.</summary>
internal sealed class FakeAuditWebhook : IAsyncDisposable
{
    private readonly string _url = $"http://127.0.0.1:{FreePort.Next()}";
    private readonly WebApplication _app;

    private FakeAuditWebhook()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(_url);
        _app = builder.Build();
        _app.Run(async context =>
        {
            var cloudEvent = await JsonNode.ParseAsync(context.Request.Body);
            Places.Enqueue(int.Parse(cloudEvent!.Text("sequence"), CultureInfo.InvariantCulture));
        });
    }

    public Dictionary<string, string?> Settings => new() { ["AUDIT_WEBHOOK_URL"] = _url, ["AUDIT_WEBHOOK_SECRET"] = "webhook-secret" };

    /// <summary>Each event's place in the chain, in the order of arrival.</summary>
    public ConcurrentQueue<int> Places { get; } = new();

    public static async Task<FakeAuditWebhook> StartAsync()
    {
        var fake = new FakeAuditWebhook();
        await fake._app.StartAsync();
        return fake;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();
}
