using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Integrations;

/// <summary>Slack on loopback: a webhook, the Web API's methods that Uar calls, and Block Kit's limits.</summary>
public sealed class FakeSlack : IAsyncDisposable
{
    public const string Token = "xoxb-fake-token";
    public const string WebhookSecret = "T1/B1/fake-webhook-secret";
    public const string Team = "T1";

    private const string SigningSecret = "fake-signing-secret";
    private const string Channel = "C1";

    private readonly WebApplication _app;
    private readonly ConcurrentDictionary<string, bool> _triggersUsed = new();
    private int _count;

    private FakeSlack()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(Url);
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    public string Url { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    public Dictionary<string, string?> Webhook => new() { ["SLACK_WEBHOOK_URL"] = $"{Url}/services/{WebhookSecret}" };

    public Dictionary<string, string?> Bot => new()
    {
        ["SLACK_BOT_TOKEN"] = Token,
        ["SLACK_SIGNING_SECRET"] = SigningSecret,
        ["SLACK_CHANNEL"] = Channel,
        ["SLACK_API_URL"] = $"{Url}/api",
    };

    /// <summary>The channel's messages as they stand, by their <c>ts</c>.</summary>
    public ConcurrentDictionary<string, JsonNode> Messages { get; } = new();

    /// <summary>What only one user was shown, and by which way.</summary>
    public ConcurrentQueue<(string User, string Text, string Way)> Whispers { get; } = new();

    public ConcurrentQueue<JsonNode> Views { get; } = new();

    public ConcurrentDictionary<string, object> Users { get; } = new();

    /// <summary>The next calls fail like this. A 429 asks for a pause of a second.</summary>
    public ConcurrentQueue<(int Status, string Error)> Failures { get; } = new();

    public ConcurrentQueue<DateTimeOffset> CallTimes { get; } = new();

    public static async Task<FakeSlack> StartAsync()
    {
        var fake = new FakeSlack();
        await fake._app.StartAsync();
        return fake;
    }

    public static IEnumerable<JsonObject> PartsOf(JsonNode? node) => node switch
    {
        JsonObject part => part.SelectMany(member => PartsOf(member.Value)).Prepend(part),
        JsonArray list => list.SelectMany(PartsOf),
        _ => [],
    };

    /// <summary>The texts in a message's blocks, one a line.</summary>
    public static string TextOf(JsonNode message) =>
        string.Join('\n', PartsOf(message["blocks"]).Select(part => part["text"]).OfType<JsonValue>());

    public static List<JsonObject> ButtonsOf(JsonNode message) => [.. PartsOf(message).Where(part => (string?)part["type"] == "button")];

    /// <summary>The body and headers with which Slack would send this payload.</summary>
    public static (string Body, (string, string)[] Headers) Sign(object payload, TimeSpan age = default, string secret = SigningSecret)
    {
        var body = "payload=" + Uri.EscapeDataString(JsonSerializer.Serialize(payload));
        var time = (TimeProvider.System.GetUtcNow() - age).ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        var hash = HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes($"v0:{time}:{body}"));
        return (body, [("X-Slack-Request-Timestamp", time), ("X-Slack-Signature", $"v0={Convert.ToHexStringLower(hash)}")]);
    }

    public void AddUser(string id, string email, bool deleted = false, bool bot = false, string team = Team) =>
        Users[id] = new { id, team_id = team, deleted, is_bot = bot, profile = new { email } };

    /// <summary>Has the user follow the link that their last click was answered with, signed in as <paramref name="person"/>.</summary>
    public async Task<Visit> LinkAsync(string user, TestClient person)
    {
        var link = Whispers.Last(whisper => whisper.User == user).Text.Split('<', '|')[1];
        var page = await Visit.OpenAsync(person, link[link.IndexOf("/slack/link", StringComparison.Ordinal)..]);
        return page.Reply.Status == 200 ? await page.SubmitAsync() : page;
    }

    public object Click(
        string user, string action, string value, bool triggerExpired = false, string? responseUrl = null, string team = Team)
    {
        var trigger = Guid.NewGuid().ToString();
        if (!triggerExpired)
        {
            _triggersUsed[trigger] = false;
        }

        return new
        {
            type = "block_actions",
            team = new { id = team },
            user = new { id = user },
            channel = new { id = Channel },
            trigger_id = trigger,
            response_url = responseUrl ?? $"{Url}/actions/{user}",
            actions = new[] { new { action_id = action, value } },
        };
    }

    /// <summary>The payload of a modal that the user has filled in.</summary>
    public static object Submit(string user, JsonNode view, string typed)
    {
        var (input, filled) = (view["blocks"]![0]!, view.DeepClone());
        var value = new JsonObject { [(string)input["element"]!["action_id"]!] = new JsonObject { ["value"] = typed } };
        filled["state"] = new JsonObject { ["values"] = new JsonObject { [(string)input["block_id"]!] = value } };
        return new { type = "view_submission", team = new { id = Team }, user = new { id = user }, view = filled };
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static bool IsWithinLimits(JsonNode? message)
    {
        static bool Fits(JsonNode? text, int longest) => ((string?)text?["text"])?.Length is var length && length > 0 && length <= longest;
        return message?["blocks"] is JsonArray { Count: <= 50 } && PartsOf(message["blocks"]).All(part => (string?)part["type"] switch
        {
            "header" => Fits(part["text"], 150),
            "button" => Fits(part["text"], 75) && ((string?)part["value"])?.Length <= 2000,
            "section" when part["fields"] is JsonArray fields => fields.Count is > 0 and <= 10 && fields.All(field => Fits(field, 2000)),
            "section" => Fits(part["text"], 3000),
            _ => true,
        });
    }

    private static object Refuse(string error) => new { ok = false, error };

    private async Task AnswerAsync(HttpContext context)
    {
        CallTimes.Enqueue(TimeProvider.System.GetUtcNow());
        var (path, response) = (context.Request.Path.Value!, context.Response);
        var body = context.Request.HasJsonContentType() ? await context.Request.ReadFromJsonAsync<JsonNode>() : null;
        var isApi = path.StartsWith("/api/", StringComparison.Ordinal);
        if (Failures.TryDequeue(out var failure))
        {
            response.StatusCode = failure.Status;
            response.Headers.RetryAfter = failure.Status == 429 ? "1" : null;
            await (isApi ? response.WriteAsJsonAsync(Refuse(failure.Error)) : response.WriteAsync(failure.Error));
        }
        else if (isApi)
        {
            var known = context.Request.Headers.Authorization == $"Bearer {Token}";
            await response.WriteAsJsonAsync(
                known ? Call(path["/api/".Length..], body, context.Request.Query["user"]) : Refuse("invalid_auth"));
        }
        else
        {
            (response.StatusCode, var word) = Hook(path, body);
            await response.WriteAsync(word);
        }
    }

    private (int, string) Hook(string path, JsonNode? body)
    {
        if (path.Split('/') is ["", "actions", var user] && (string?)body!["response_type"] == "ephemeral"
            && (bool?)body["replace_original"] == false)
        {
            Whispers.Enqueue((user, TextOf(body), "response_url"));
            return (200, "ok");
        }

        if (path != $"/services/{WebhookSecret}")
        {
            return (404, "no_service");
        }

        if (!IsWithinLimits(body))
        {
            return (400, "invalid_payload");
        }

        Keep(body!);
        return (200, "ok");
    }

    private object Call(string method, JsonNode? body, string? user)
    {
        switch (method)
        {
            case "auth.test":
                return new { ok = true, team = "Example", team_id = Team };
            case "users.info":
                return Users.TryGetValue(user ?? "", out var found) ? new { ok = true, user = found } : Refuse("user_not_found");
            case "views.open" when _triggersUsed.TryUpdate((string)body!["trigger_id"]!, true, false):
                Views.Enqueue(body["view"]!);
                return new { ok = true };
            case "views.open":
                return Refuse(_triggersUsed.ContainsKey((string)body!["trigger_id"]!) ? "exchanged_trigger_id" : "expired_trigger_id");
            case not null when body is null || (string?)body["channel"] != Channel:
                return Refuse("channel_not_found");
            case not null when !IsWithinLimits(body):
                return Refuse("invalid_blocks");
            case "chat.postMessage":
                return new { ok = true, channel = Channel, ts = Keep(body!) };
            case "chat.update" when Messages.ContainsKey((string)body!["ts"]!):
                Messages[(string)body["ts"]!] = body;
                return new { ok = true };
            case "chat.postEphemeral":
                Whispers.Enqueue(((string)body!["user"]!, TextOf(body), method));
                return new { ok = true };
            default:
                return Refuse(method == "chat.update" ? "message_not_found" : "unknown_method");
        }
    }

    private string Keep(JsonNode message)
    {
        var ts = $"1700000000.{Interlocked.Increment(ref _count):000000}";
        Messages[ts] = message;
        return ts;
    }
}
