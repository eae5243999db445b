using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Uar.Server.Hosting;

namespace Uar.Server.Terminal;

/// <param name="status">0 when there was no answer.</param>
internal sealed class SiteException(string message, int status = 0) : Exception(message)
{
    public int Status { get; } = status;

    public bool MayPass => Status is 0 or 429 or >= 500;
}

/// <summary>Calls a site's API as a person. It uses nothing of the server, so that a command starts quickly.</summary>
internal sealed class SiteClient : IDisposable
{
    private const string FileName = "credentials.json";

    private readonly HttpClient _http = new(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false })
    {
        Timeout = TimeSpan.FromSeconds(60),
    };

    public SiteClient(string url, string? token)
    {
        Url = Uri.TryCreate(url.Contains("://", StringComparison.Ordinal) ? url : $"https://{url}", UriKind.Absolute, out var site)
            && site is { Scheme: "https" } or { Scheme: "http", IsLoopback: true }
            ? site.GetLeftPart(UriPartial.Authority)
            : throw new SiteException(
                $"'{url}' is no address such as https://access.example.edu. A token is never sent without HTTPS.", 400);
        _http.DefaultRequestHeaders.Authorization = token is null ? null
            : token.All(letter => letter is > ' ' and <= '~') ? new AuthenticationHeaderValue("Bearer", token)
            : throw new SiteException("The token holds spaces or other letters that no token has.", 400);
    }

    public string Url { get; }

    /// <summary>The folder of the stored credentials. Only its owner can read it.</summary>
    private static DataFolder Folder => new(Path.Combine(
        Environment.GetEnvironmentVariable("XDG_CONFIG_HOME") is [_, ..] home
            ? home
            : Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "uar"));

    /// <summary>
    /// Opens a client from UAR_URL and UAR_TOKEN, else from what <c>uar login</c> stored. A stored token is never sent to another site.
    /// </summary>
    public static SiteClient Open()
    {
        static string? Variable(string name) => Environment.GetEnvironmentVariable(name)?.Trim() is [_, ..] value ? value : null;
        var stored = Folder.Read(FileName) is { } text ? Parse(text) : null;
        var (url, storedUrl) = (Variable("UAR_URL")?.TrimEnd('/'), (string?)stored?["url"]);
        var token = Variable("UAR_TOKEN") ?? ((url ?? storedUrl) == storedUrl ? (string?)stored?["token"] : null);
        return (url ?? storedUrl, token) is ({ } site, not null)
            ? new SiteClient(site, token)
            : throw new SiteException("You are not signed in. Run `uar login URL`, or set UAR_URL and UAR_TOKEN.", 401);
    }

    public static void Forget()
    {
        if (File.Exists(Folder.PathOf(FileName)))
        {
            File.Delete(Folder.PathOf(FileName));
        }
    }

    public void Remember(string token) => Folder.Write(FileName, new JsonObject { ["url"] = Url, ["token"] = token }.ToJsonString());

    public Task<JsonNode> GetAsync(string path) => SendAsync(HttpMethod.Get, path, content: null);

    public Task<JsonNode> PostAsync(string path, JsonObject body) =>
        SendAsync(HttpMethod.Post, path, new StringContent(body.ToJsonString(), Encoding.UTF8, "application/json"));

    /// <summary>The items of all pages of a list.</summary>
    public async Task<List<JsonNode>> ListAsync(string path)
    {
        var items = new List<JsonNode>();
        for (var page = 1; ; page++)
        {
            var answer = await GetAsync($"{path}{(path.Contains('?') ? '&' : '?')}pageSize=500&page={page}");
            items.AddRange(answer["items"]!.AsArray()!);
            if (answer["items"]!.AsArray().Count == 0 || items.Count >= (int)answer["total"]!)
            {
                return items;
            }
        }
    }

    public async Task<JsonNode> SendAsync(HttpMethod method, string path, HttpContent? content)
    {
        try
        {
            using var request = new HttpRequestMessage(method, $"{Url}/api{path}") { Content = content };
            using var response = await _http.SendAsync(request);
            var (answer, status) = (Parse(await response.Content.ReadAsStringAsync()), (int)response.StatusCode);
            return response.IsSuccessStatusCode && answer is not null
                ? answer
                : throw new SiteException(answer?["error"]?.ToString() ?? $"{Url} answered {status}, and not as Uar does.", status);
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            throw new SiteException($"{Url} cannot be reached: {error.GetBaseException().Message}");
        }
    }

    public void Dispose() => _http.Dispose();

    private static JsonObject? Parse(string text)
    {
        try
        {
            return JsonNode.Parse(text) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
