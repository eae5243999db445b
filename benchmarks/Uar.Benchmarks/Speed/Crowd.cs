using System.Net;
using System.Net.Http.Json;
using System.Text.RegularExpressions;
using Uar.Core.People.Persons;

namespace Uar.Benchmarks.Speed;

/// <summary>Simulates people who each request a campus account once. Throws on an unexpected response.</summary>
internal sealed partial class Crowd(HttpClient client, MailSink mail)
{
    private const string FormToken = "__RequestVerificationToken";

    // Calls appear to come through a proxy from this many IP addresses, so rate limiting does its work but refuses none.
    private const int Addresses = 4096;

    private readonly Lazy<Task<string>> _formToken = new(async () =>
        TokenField().Match(await client.GetStringAsync(new Uri("/login", UriKind.Relative))).Groups[1].Value);

    private int _people;

    public Task SubmitAsync() => SubmitAsync(Interlocked.Increment(ref _people));

    /// <summary>Submits a request, and waits for the mail that asks the person to confirm their address.</summary>
    public async Task SubmitForLinkAsync()
    {
        var number = Interlocked.Increment(ref _people);
        await Task.WhenAll(mail.TokenAsync(NameOf(number), "/verify/confirm"), SubmitAsync(number));
    }

    /// <summary>
    /// Takes a request through confirmation and approval, both by mailed link, and waits for the account's activation mail.
    /// </summary>
    public async Task GoTheWholeWayAsync()
    {
        var (number, decide) = await AskDirectorAsync();
        var activate = mail.TokenAsync(NameOf(number), "/account/activate");
        using var approval = new FormUrlEncodedContent([new("outcome", "approved"), new(FormToken, await _formToken.Value)]);
        await PostAsync(number, $"/decide?token={decide}", approval, HttpStatusCode.Found);
        await activate;
    }

    /// <returns>The person's number, and the token of the director's link.</returns>
    public async Task<(int Number, string Token)> AskDirectorAsync()
    {
        var number = Interlocked.Increment(ref _people);
        var verify = mail.TokenAsync(NameOf(number), "/verify/confirm");
        await SubmitAsync(number);

        var decide = mail.TokenAsync(NameOf(number), "/decide");
        await PostAsync(number, $"/api/verify/confirm?token={await verify}", body: null, HttpStatusCode.OK);
        return (number, await decide);
    }

    private static string NameOf(int number) => $"person{number}";

    private async Task SubmitAsync(int number)
    {
        using var form =
            JsonContent.Create(new { name = $"Person {number}", email = $"{NameOf(number)}@example.edu", eventReason = "A class project" });
        await form.LoadIntoBufferAsync();
        await PostAsync(number, "/api/forms/internal", form, HttpStatusCode.Created);
    }

    private async Task PostAsync(int number, string path, HttpContent? body, HttpStatusCode expected)
    {
        var (high, low) = Math.DivRem(number % Addresses, 256);
        using var call = new HttpRequestMessage(HttpMethod.Post, path)
        {
            Content = body,
            Headers = { { "X-Forwarded-For", $"198.18.{high}.{low}" } },
        };
        using var answer = await client.SendAsync(call);
        if (answer.StatusCode != expected)
        {
            throw new HttpRequestException($"{path} answered {answer.StatusCode}: {await answer.Content.ReadAsStringAsync()}");
        }
    }

    [GeneratedRegex($"name=\"{FormToken}\"[^>]*value=\"([^\"]+)\"")]
    private static partial Regex TokenField();
}
