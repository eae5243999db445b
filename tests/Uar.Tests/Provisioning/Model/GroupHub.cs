using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Model;

internal enum HubAnswer
{
    Works,
    Fails,
    Refuses,
    ActsAndHangsUp,
}

/// <summary>An HTTP endpoint with its own record of who has what. It carries out each idempotency key once.</summary>
internal sealed class GroupHub : IAsyncDisposable
{
    public const string Target = "hub";

    private readonly string _url = $"http://127.0.0.1:{FreePort.Next()}";
    private readonly HashSet<(string Username, string Resource)> _open = [];
    private readonly HashSet<string> _keys = [];
    private readonly WebApplication _app;

    private GroupHub()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls(_url);
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    /// <summary>How it answers a call about a resource.</summary>
    public Func<string, HubAnswer> Answer { get; set; } = _ => HubAnswer.Works;

    public static async Task<GroupHub> StartAsync()
    {
        var hub = new GroupHub();
        await hub._app.StartAsync();
        return hub;
    }

    public Dictionary<string, string?> SettingsFor(IEnumerable<string> resources) =>
        new() { ["HTTP_ENDPOINT_HUB_URL"] = _url, ["HTTP_ENDPOINT_HUB_RESOURCES"] = string.Join(',', resources) };

    public List<(string Username, string Resource)> Open()
    {
        lock (_open)
        {
            return [.. _open];
        }
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        var body = (await context.Request.ReadFromJsonAsync<JsonNode>())!;
        var access = (Username: (string)body["person"]!["username"]!, Resource: (string)body["resource"]!);
        var answer = Answer(access.Resource);
        if (answer is HubAnswer.Fails or HubAnswer.Refuses)
        {
            context.Response.StatusCode = answer == HubAnswer.Fails ? 503 : 403;
            return;
        }

        lock (_open)
        {
            if (_keys.Add($"{context.Request.Headers["Idempotency-Key"]}"))
            {
                _ = (string)body["action"]! == "open" ? _open.Add(access) : _open.Remove(access);
            }
        }

        if (answer == HubAnswer.ActsAndHangsUp)
        {
            context.Abort();
        }
    }
}
