using System.Net.Http.Json;
using Uar.Benchmarks.Speed;
using Uar.Server.Api;

namespace Uar.Benchmarks.Scale;

/// <summary>An HTTP client for one signed-in person. It throws on an unexpected response, so that no error page is timed.</summary>
internal sealed class Visitor(Uri site) : IDisposable
{
    private readonly HttpClient _client = Load.ClientOf(site);

    public static async Task<Visitor> SignInAsync(Uri site, string username, string password)
    {
        var visitor = new Visitor(site);
        await visitor.PostAsync("/api/auth/login", new { username, password });
        using var token = await visitor._client.GetAsync(Relative("/api/csrf-token"));
        visitor._client.DefaultRequestHeaders.Add(Csrf.Header, token.Headers.GetValues(Csrf.Header));
        return visitor;
    }

    public Task<string> GetAsync(string path) => _client.GetStringAsync(Relative(path));

    /// <summary>For an address that may be refused. The caller disposes of the answer.</summary>
    public Task<HttpResponseMessage> TryAsync(string path, CancellationToken ct) => _client.GetAsync(Relative(path), ct);

    /// <summary>Downloads a file without keeping it, and returns its size in bytes.</summary>
    public async Task<long> SizeOfAsync(string path)
    {
        await using var file = await _client.GetStreamAsync(Relative(path));
        var (buffer, size) = (new byte[64 * 1024], 0L);
        while (await file.ReadAsync(buffer) is > 0 and var count)
        {
            size += count;
        }

        return size;
    }

    public async Task<string> PostAsync(string path, object body)
    {
        using var answer = await _client.PostAsJsonAsync(Relative(path), body);
        var text = await answer.Content.ReadAsStringAsync();
        return answer.IsSuccessStatusCode ? text : throw new HttpRequestException($"{path} answered {answer.StatusCode}: {text}");
    }

    public void Dispose() => _client.Dispose();

    private static Uri Relative(string path) => new(path, UriKind.Relative);
}
