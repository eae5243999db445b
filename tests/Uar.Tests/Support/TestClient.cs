using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using Uar.Server.Api;

namespace Uar.Tests.Support;

/// <summary>An answer, read whole.</summary>
public sealed record Reply(int Status, string Text, HttpResponseHeaders Headers, string? ContentType)
{
    public JsonNode Json => JsonNode.Parse(Text) ?? throw new InvalidOperationException("The body is null.");

    /// <summary>A member of the JSON body as text: <c>true</c>, <c>12</c> or the string itself. Null when it is absent.</summary>
    public string? this[string member] => Json[member]?.ToString();

    public string? Header(string name) => Headers.NonValidated.TryGetValues(name, out var values) ? string.Join('\n', values) : null;

    /// <summary>Fails the test, showing the body, unless the status is this one.</summary>
    public Reply Expect(int status)
    {
        Assert.True(Status == status, $"Expected {status} but got {Status}: {Text}");
        return this;
    }
}

/// <summary>One browser or script: it keeps cookies, sends the CSRF token once signed in, and follows no redirects.</summary>
public sealed class TestClient : IDisposable
{
    private readonly string _password;

    public TestClient(string url, string password)
    {
        _password = password;
        var handler = new SocketsHttpHandler { CookieContainer = Cookies, AllowAutoRedirect = false, UseProxy = false };
        handler.Expect100ContinueTimeout = TimeSpan.FromSeconds(30);
        Http = new HttpClient(handler) { BaseAddress = new Uri(url), Timeout = TimeSpan.FromSeconds(60) };
    }

    public CookieContainer Cookies { get; } = new();

    public HttpClient Http { get; }

    /// <summary>Sent with every call when set.</summary>
    public string? CsrfToken { get; set; }

    /// <summary>Signs in, with the sample accounts' password unless told, and fetches the CSRF token.</summary>
    public async Task<TestClient> SignInAsync(string username, string? password = null, string? turnstileToken = null)
    {
        (await PostAsync("/api/auth/login", new { username, password = password ?? _password, turnstileToken })).Expect(200);
        CsrfToken = (await GetAsync("/api/csrf-token")).Expect(200)["csrfToken"];
        return this;
    }

    public Task<Reply> GetAsync(string path) => SendAsync(HttpMethod.Get, path);

    public Task<Reply> PostAsync(string path, object? body = null) => SendAsync(HttpMethod.Post, path, body);

    public Task<Reply> PutAsync(string path, object? body) => SendAsync(HttpMethod.Put, path, body);

    public Task<Reply> PatchAsync(string path, object? body) => SendAsync(HttpMethod.Patch, path, body);

    public Task<Reply> DeleteAsync(string path) => SendAsync(HttpMethod.Delete, path);

    /// <summary>For bodies that are not sound JSON.</summary>
    public Task<Reply> PostTextAsync(string path, string text, string contentType = "application/json") =>
        PostAsync(path, new StringContent(text, Encoding.UTF8, contentType));

    /// <param name="body">Sent as JSON, unless it is <see cref="HttpContent"/>.</param>
    public async Task<Reply> SendAsync(HttpMethod method, string path, object? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, path);
        request.Content = body is null ? null : body as HttpContent ?? JsonContent.Create(body);

        // The server refuses an oversized body by its length, and hangs up on a client that is still sending it.
        request.Headers.ExpectContinue = request.Content?.Headers.ContentLength > 64 * 1024;
        foreach (var (name, value) in CsrfToken is null ? headers : [.. headers, (Csrf.Header, CsrfToken)])
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return new Reply((int)response.StatusCode, text, response.Headers, response.Content.Headers.ContentType?.MediaType);
    }

    public void Dispose() => Http.Dispose();
}
