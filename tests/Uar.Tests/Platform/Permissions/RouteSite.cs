using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Permissions;

/// <summary>A site on which nothing happens by itself, with a client for each caller, that sends the table's lines.</summary>
internal sealed partial class RouteSite(Campus campus) : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, (TestClient Client, string FormToken)> _callers = [];

    public Campus Campus => campus;

    public Dictionary<string, string> Samples { get; } = [];

    public static async Task<RouteSite> StartAsync() => new(await Campus.StartAsync(new SiteSetup
    {
        Services = services => services.RemoveAll<IDueWork>().ConfigureDbContext<UarDb>(options => options.AddInterceptors(new DryRun())),
    }));

    public async Task MakeSampleAsync(RouteLine line)
    {
        var reply = await SendAsync(line, line.Words[1], dry: false);
        Assert.True(reply.Status < 300, $"{line} got {reply.Status}: {reply.Text}");
        var value = line.Words[2].Split('.').Aggregate(
            reply.Json, (node, step) => (int.TryParse(step, out var index) ? node[index] : node[step]) ?? throw Lacks(line, step));
        Samples.Add(line.Words[0], value.ToString());
    }

    public async Task<Reply> SendAsync(RouteLine line, string caller, bool dry)
    {
        var (client, formToken) = await ClientAsync(caller);
        string Fill(string text) => Placeholder().Replace(text, match => match.Groups[1].Value switch
        {
            ['=', .. var literal] => literal,
            var name =>
                Samples.GetValueOrDefault(name) ?? throw Lacks(line, $"sample {name} (there are {string.Join(", ", Samples.Keys)})"),
        });

        var (url, text) = (Fill(line.Url), Fill(line.Body));
        using var body = text switch
        {
            _ when line.IsRead => null,
            ['{' or '[', ..] => new StringContent(text, Encoding.UTF8, "application/json"),
            ['<', ..] => new StringContent(text, Encoding.UTF8, "application/xml"),
            "" when url.StartsWith("/api/", StringComparison.Ordinal) => null,
            _ => new StringContent($"{text}&__RequestVerificationToken={formToken}", Encoding.UTF8, "application/x-www-form-urlencoded"),
        };
        return await client.SendAsync(
            new HttpMethod(line.Method), url, body, (DryRun.Header, dry ? "true" : "false"), ("Sec-Fetch-Site", "same-origin"));
    }

    public ValueTask DisposeAsync() => campus.DisposeAsync();

    private static InvalidOperationException Lacks(RouteLine line, string what) => new($"{line} finds no {what}.");

    [GeneratedRegex(@"\{(=[^{}]*|[\w-]+)\}")]
    private static partial Regex Placeholder();

    private async Task<(TestClient Client, string FormToken)> ClientAsync(string caller)
    {
        if (!_callers.TryGetValue(caller, out var known))
        {
            var client = caller == RouteTable.Stranger ? campus.Stranger : await campus.As(caller);
            _callers[caller] = known = (client, (await Visit.OpenAsync(client, "/request/internal")).ValueOf("__RequestVerificationToken"));
        }

        return known;
    }
}
