using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Uar.Benchmarks.Scale;

/// <summary>Finds one address for each page that a visitor's links lead to, and for each route that the API describes.</summary>
internal static partial class Crawler
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <returns>The addresses that answer 200 or take too long, by their shape: the address without its ids and search words.</returns>
    public static async Task<Dictionary<string, string>> FindAsync(Visitor visitor, params string[] starts)
    {
        using var api = JsonDocument.Parse(await visitor.GetAsync("/openapi/v1.json"));
        var routes = api.RootElement.GetProperty("paths").EnumerateObject()
            .Where(route => route.Value.TryGetProperty("get", out _) && !route.Name.Contains('{')).Select(route => route.Name);
        var (waiting, seen, found) = (new Queue<string>([.. starts, .. routes]), new HashSet<string>(), new Dictionary<string, string>());
        while (waiting.TryDequeue(out var address))
        {
            var shape = IsDownload(address) ? Id().Replace(Query().Replace(address, ""), "{id}") : ShapeOf(address);
            if (seen.Add(shape) && (IsDownload(address) ? "" : await OpenAsync(visitor, address)) is { } page)
            {
                found[shape] = address;
                foreach (var link in Link().Matches(page).Select(link => WebUtility.HtmlDecode(link.Groups[1].Value)))
                {
                    waiting.Enqueue(link[0] == '?' ? address.Split('?')[0] + link : link);
                }
            }
        }

        return found;
    }

    /// <returns>Null when it is refused. Empty for what is no page, or takes too long.</returns>
    public static async Task<string?> OpenAsync(Visitor visitor, string address)
    {
        using var limit = new CancellationTokenSource(Patience);
        try
        {
            using var answer = await visitor.TryAsync(address, limit.Token);
            return answer.StatusCode != HttpStatusCode.OK ? null
                : answer.Content.Headers.ContentType?.MediaType == "text/html" ? await answer.Content.ReadAsStringAsync(limit.Token)
                : "";
        }
        catch (OperationCanceledException)
        {
            return "";
        }
    }

    /// <summary>True for an export of all rows, which must take longer on a larger site.</summary>
    public static bool IsDownload(string address) => Download().IsMatch(address);

    private static string ShapeOf(string address) => Value().Replace(Id().Replace(address, "{id}"), "");

    [GeneratedRegex(@"\.csv|handler=Export|/export|/evidence|^/api/admin/(users|sync-status)$")]
    private static partial Regex Download();

    [GeneratedRegex(@"[?&](?!handler)\w+=[^&]*")]
    private static partial Regex Query();

    // One order and one filter at a time: all their combinations would take hours.
    [GeneratedRegex("""<a [^>]*href="([/?][^"#&]*(?:&amp;(?:sortOrder|part)=\w+)?)["#]""")]
    private static partial Regex Link();

    [GeneratedRegex(
        @"[0-9a-f][0-9a-f-]{31,}|\b(lab-\d+|\w+-lab|[a-z]+\d+)\b|(?<=/(templates|workflows)/)[\w-]+|(?<=/admin/(audit|users)/)\w+")]
    private static partial Regex Id();

    [GeneratedRegex(@"(?<=[?&](?!handler|sortBy|show|for|status|view|part)\w+=)[^&]*")]
    private static partial Regex Value();
}
