using System.Net;
using System.Net.Http.Json;
using System.Text.RegularExpressions;
using Uar.Server.Api;

namespace Uar.Benchmarks.Lists;

/// <summary>One signed-in person. Any answer but the expected one throws, so that no error page is timed.</summary>
internal sealed partial class Visitor(Uri site) : IDisposable
{
    private const string FormToken = "__RequestVerificationToken";

    private readonly HttpClient _client = new(new SocketsHttpHandler { AllowAutoRedirect = false }) { BaseAddress = site };

    public static async Task<Visitor> SignInAsync(Uri site, string username, string password)
    {
        var visitor = new Visitor(site);
        await visitor.PostAsync("/api/auth/login", new { username, password });
        using var token = await visitor._client.GetAsync(Relative("/api/csrf-token"));
        visitor._client.DefaultRequestHeaders.Add(Csrf.Header, token.Headers.GetValues(Csrf.Header));
        return visitor;
    }

    public Task<string> GetAsync(string path) => _client.GetStringAsync(Relative(path));

    public async Task PostAsync(string path, object body)
    {
        using var answer = await _client.PostAsJsonAsync(Relative(path), body);
        if (!answer.IsSuccessStatusCode)
        {
            throw new HttpRequestException($"{path} answered {answer.StatusCode}: {await answer.Content.ReadAsStringAsync()}");
        }
    }

    /// <summary>Presses the button of a form without fields.</summary>
    public async Task PressAsync(string page, string handler)
    {
        using var form = new FormUrlEncodedContent([new(FormToken, TokenField().Match(await GetAsync(page)).Groups[1].Value)]);
        using var answer = await _client.PostAsync(Relative($"{page}?handler={handler}"), form);
        if (answer.StatusCode is not (HttpStatusCode.Found or HttpStatusCode.SeeOther))
        {
            throw new HttpRequestException($"{handler} on {page} answered {answer.StatusCode}.");
        }
    }

    public void Dispose() => _client.Dispose();

    private static Uri Relative(string path) => new(path, UriKind.Relative);

    [GeneratedRegex($"name=\"{FormToken}\"[^>]*value=\"([^\"]+)\"")]
    private static partial Regex TokenField();
}
