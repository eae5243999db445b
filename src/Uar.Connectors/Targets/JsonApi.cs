using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Targets;

/// <param name="Json">Null when the body is empty, or is not JSON.</param>
internal sealed record JsonAnswer(HttpStatusCode Status, JsonNode? Json)
{
    public bool IsSuccess => Status is >= HttpStatusCode.OK and < HttpStatusCode.Ambiguous;
    public bool IsNotFound => Status == HttpStatusCode.NotFound;
}

/// <summary>Calls a target that speaks JSON over HTTP. It follows no redirect, and no error from here holds a secret.</summary>
/// <param name="explain">Finds the target's own words in the body of a refusal.</param>
internal sealed class JsonApi(
    TargetSettings settings, Func<HttpClient> connect, Func<HttpRequestMessage, CancellationToken, Task> authorize, Func<JsonNode,
    string?> explain)
    : IDisposable
{
    private const int LargestAnswer = 64 << 20;
    private const int LongestExplanation = 400;

    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(10);
    private static readonly JsonSerializerOptions WithoutNulls =
        new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    // PublicationOnly does not cache exceptions, so a client that could not be made is tried again.
    private readonly Lazy<HttpClient> _http = new(connect, LazyThreadSafetyMode.PublicationOnly);
    private long _pausedUntil;

    public static HttpClient Connect(TargetSettings settings, Uri url) => new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = !url.IsLoopback,
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        SslOptions = { RemoteCertificateValidationCallback = new CertificateCheck(settings.CaFile, settings.NameOf("CA_FILE")).Accepts },
    })
    {
        BaseAddress = url,
        MaxResponseContentBufferSize = LargestAnswer,
    };

    public static Func<HttpRequestMessage, CancellationToken, Task> Bearer(Func<CancellationToken, Task<string>> token) =>
        async (request, ct) => request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", await token(ct));

    /// <summary>
    /// Escapes text for a path segment or a query value. Refuses text that is empty or only dots, which would change the path.
    /// </summary>
    public static string Escape(string text) =>
        text.Trim('.').Length > 0 ? Uri.EscapeDataString(text) : throw new StepFailedException($"'{text}' names nothing.");

    /// <summary>The body of a success. Anything else throws.</summary>
    /// <param name="deed">What the call does, worded to follow "refused to" in an error message.</param>
    public async Task<JsonNode> GetAsync(string path, string deed, CancellationToken ct) =>
        Require(await SendAsync(HttpMethod.Get, path, body: null, ct), deed).Json ?? throw NotUnderstood(deed);

    /// <summary>Like <see cref="GetAsync"/>, but null for a 404.</summary>
    public async Task<JsonNode?> FindAsync(string path, string deed, CancellationToken ct) =>
        await SendAsync(HttpMethod.Get, path, body: null, ct) is { IsNotFound: false } answer
            ? Require(answer, deed).Json ?? throw NotUnderstood(deed)
            : null;

    /// <summary>Sends a request and returns the answer, whatever its status.</summary>
    public async Task<JsonAnswer> SendAsync(
        HttpMethod method, string path, object? body, CancellationToken ct, string type = "application/json")
    {
        if (Stopwatch.GetTimestamp() < Volatile.Read(ref _pausedUntil))
        {
            throw settings.Outage("it has asked for a pause");
        }

        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(settings.Timeout);
        using var request = new HttpRequestMessage(method, path) { Headers = { { "User-Agent", "Uar" } } };
        if (body is not null)
        {
            request.Content = JsonContent.Create(body, new MediaTypeHeaderValue(type), WithoutNulls);

            // Some servers take no body whose length is not given.
            await request.Content.LoadIntoBufferAsync(ct);
        }

        try
        {
            var http = _http.Value;
            await authorize(request, limit.Token);
            using var response = await http.SendAsync(request, limit.Token);
            NotePause(response);
            return new JsonAnswer(response.StatusCode, Parse(await response.Content.ReadAsByteArrayAsync(limit.Token)));
        }
        catch (Exception error) when (HttpFailures.CauseOf(error, ct) is { } cause)
        {
            throw settings.Outage(cause, error);
        }
    }

    /// <summary>Returns a successful answer. Throws an outage for a failure that is worth a retry, and a refusal for any other.</summary>
    public JsonAnswer Require(JsonAnswer answer, string deed) => answer.IsSuccess ? answer
        : HttpFailures.Passes(answer.Status) ? throw settings.Outage(Describe(answer))
        : throw Refusal(answer, deed);

    public StepFailedException Refusal(JsonAnswer answer, string deed) => new($"{settings.Title} refused to {deed} ({Describe(answer)}).");

    /// <summary>The named list in the answer. A missing list is an error, so that it is not mistaken for an empty one.</summary>
    public List<JsonNode> ListIn(JsonNode json, string name) =>
        (json as JsonObject)?[name] is JsonArray list ? [.. list.OfType<JsonNode>()] : throw NotUnderstood($"list {name}");

    public string TextIn(JsonNode? json, string name) =>
        (json as JsonObject)?[name]?.ToString() is { Length: > 0 } text ? text : throw NotUnderstood($"give a {name}");

    public void Dispose()
    {
        if (_http.IsValueCreated)
        {
            _http.Value.Dispose();
        }
    }

    private static JsonNode? Parse(byte[] body)
    {
        try
        {
            return JsonNode.Parse(body, new JsonNodeOptions { PropertyNameCaseInsensitive = true }) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private OutageException NotUnderstood(string deed) =>
        settings.Outage($"asked to {deed}, it sent something else. Check {settings.NameOf("URL")}.");

    private string Describe(JsonAnswer answer) => answer.Json is not null
        && explain(answer.Json)?.ReplaceLineEndings(" ") is { Length: > 0 } words
        ? $"HTTP {(int)answer.Status}: {words[..Math.Min(words.Length, LongestExplanation)]}"
        : $"HTTP {(int)answer.Status}";

    private void NotePause(HttpResponseMessage response)
    {
        var asked = response.Headers.RetryAfter;
        if (!response.IsSuccessStatusCode && (asked?.Delta ?? asked?.Date - response.Headers.Date) is { } pause)
        {
            var seconds = Math.Min(pause.TotalSeconds, LongestPause.TotalSeconds);
            Volatile.Write(ref _pausedUntil, Stopwatch.GetTimestamp() + (long)(seconds * Stopwatch.Frequency));
        }
    }
}
