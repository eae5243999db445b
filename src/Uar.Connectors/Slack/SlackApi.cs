using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Slack;

/// <summary>Slack refused a call permanently. <see cref="Error"/> is its error code.</summary>
internal sealed class SlackRefusedException(string method, string error) : StepFailedException($"Slack refused {method}: {error}.")
{
    public string Error { get; } = error;
}

/// <summary>Calls Slack. Its errors never contain a URL, the token, or any part of an answer but the error code.</summary>
internal sealed partial class SlackApi(HttpClient http, SlackSettings settings, SlackPause pause, SlackWorkspace workspace)
{
    private const string Webhook = "the webhook's message";

    private static readonly string[] PassingErrors =
        ["ratelimited", "rate_limited", "internal_error", "fatal_error", "service_unavailable", "request_timeout"];

    public Task PostNoticeAsync(JsonObject message, CancellationToken ct) =>
        settings.Bot is null ? HookAsync(Webhook, settings.WebhookUrl!, message, ct) : PostAsync(message, ct);

    public async Task<(string Channel, string Ts)> PostAsync(JsonObject message, CancellationToken ct)
    {
        message["channel"] = settings.Bot!.Channel;
        var answer = await CallAsync("chat.postMessage", Json(message), ct);
        return (answer.Text("channel"), answer.Text("ts")) is ({ } channel, { } ts)
            ? (channel, ts)
            : throw new SlackRefusedException("chat.postMessage", "its answer names no message");
    }

    public Task UpdateAsync(string channel, string ts, JsonObject message, CancellationToken ct)
    {
        (message["channel"], message["ts"]) = (channel, ts);
        return CallAsync("chat.update", Json(message), ct);
    }

    public Task OpenViewAsync(string triggerId, JsonObject view, CancellationToken ct) =>
        CallAsync("views.open", Json(new JsonObject { ["trigger_id"] = triggerId, ["view"] = view }), ct);

    /// <summary>
    /// The id of the bot's workspace. The one named in a click is not used: in a shared channel it may be another organisation's.
    /// </summary>
    public async Task<string> WorkspaceAsync(CancellationToken ct) =>
        workspace.Id ??= (await CallAsync("auth.test", Json([]), ct)).Text("team_id")
        ?? throw new SlackRefusedException("auth.test", "its answer names no workspace");

    /// <summary>
    /// The user's address; null for a deleted user, a bot, someone from another organisation, or a hidden or unconfirmed address.
    /// </summary>
    public async Task<string?> AddressOfAsync(string userId, CancellationToken ct)
    {
        var user = (await CallAsync($"users.info?user={Uri.EscapeDataString(userId)}", content: null, ct)).At("user");

        // In a shared channel, the other organisation's admins can give their people any address.
        var teams = (user.At("enterprise_user", "teams") as JsonArray ?? []).Select(team => team.Text())
            .Append(user.Text("team_id"));
        var foreign = user.Flag("is_stranger") == true || !teams.Contains(await WorkspaceAsync(ct));
        return foreign || user.Flag("deleted") == true || user.Flag("is_bot") == true || user.Flag("is_email_confirmed") == false
            ? null
            : user.Text("profile", "email")?.Trim().ToLowerInvariant();
    }

    /// <summary>Sends a message that only one person sees, through the click's response URL if that belongs to Slack.</summary>
    public Task SendEphemeralAsync(string userId, string channel, string? responseUrl, string text, string? link, CancellationToken ct)
    {
        var message = Blocks.Message(text, [Blocks.Section(text), .. link is null ? [] : new[] { Blocks.Link(link, "Sign in and link") }]);
        if (Uri.TryCreate(responseUrl, UriKind.Absolute, out var url) && settings.IsSlacks(url))
        {
            (message["response_type"], message["replace_original"]) = ("ephemeral", false);
            return HookAsync("the answer to a click", url, message, ct);
        }

        (message["channel"], message["user"]) = (channel, userId);
        return CallAsync("chat.postEphemeral", Json(message), ct);
    }

    /// <summary>Tries the token or the webhook, and posts nothing.</summary>
    public async Task<string> CheckAsync(CancellationToken ct)
    {
        if (settings.Bot is not null)
        {
            var team = (await CallAsync("auth.test", Json([]), ct)).Text("team");
            return $"Slack accepts the bot's token for the workspace {team}. Nothing was posted.";
        }

        try
        {
            await HookAsync(Webhook, settings.WebhookUrl!, [], ct);
        }
        catch (SlackRefusedException refusal)
            when (refusal.Error is "no_text" or "invalid_payload" or "missing_text_or_fallback_or_attachments")
        {
            // Only an existing webhook complains about the empty message.
            return "Slack knows the webhook. Nothing was posted.";
        }

        throw new StepFailedException("The webhook accepted an empty message, which Slack would not.");
    }

    private static StringContent Json(JsonObject body) => new(body.ToJsonString(), Encoding.UTF8, "application/json");

    private static string WordOr(string? text, HttpStatusCode status) =>
        text is not null && Word().IsMatch(text) ? text : $"HTTP {(int)status}";

    [GeneratedRegex(@"^[a-z_]{1,60}\z")]
    private static partial Regex Word();

    private async Task HookAsync(string what, Uri url, JsonObject message, CancellationToken ct)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = Json(message) };
        var (status, body) = await SendAsync(what, request, ct);
        if (status != HttpStatusCode.OK)
        {
            throw new SlackRefusedException(what, WordOr(body.Trim(), status));
        }
    }

    private async Task<JsonNode?> CallAsync(string path, HttpContent? content, CancellationToken ct)
    {
        var method = path.Split('?')[0];
        using var request = new HttpRequestMessage(content is null ? HttpMethod.Get : HttpMethod.Post, new Uri(settings.ApiUrl, path));
        (request.Content, request.Headers.Authorization) = (content, new AuthenticationHeaderValue("Bearer", settings.Bot!.Token));
        var (status, body) = await SendAsync(method, request, ct);
        var answer = SlackJson.Parse(body);
        if (answer.Flag("ok") == true)
        {
            return answer;
        }

        var error = WordOr(answer.Text("error"), status);
        throw PassingErrors.Contains(error) ? new OutageException("Slack", error) : new SlackRefusedException(method, error);
    }

    private async Task<(HttpStatusCode Status, string Body)> SendAsync(string method, HttpRequestMessage request, CancellationToken ct)
    {
        await pause.WaitAsync(method, ct);
        try
        {
            using var response = await http.SendAsync(request, ct);
            if (response.StatusCode == HttpStatusCode.TooManyRequests)
            {
                pause.Begin(method, response.Headers.RetryAfter?.Delta ?? TimeSpan.FromSeconds(1));
            }

            return HttpFailures.Passes(response.StatusCode)
                ? throw new OutageException("Slack", $"HTTP {(int)response.StatusCode}")
                : (response.StatusCode, await response.Content.ReadAsStringAsync(ct));
        }
        catch (Exception error) when (HttpFailures.CauseOf(error, ct) is { } cause)
        {
            throw new OutageException("Slack", cause);
        }
    }
}
