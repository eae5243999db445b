using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticAssets;
using Uar.Core.Platform.Authorization;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Permissions;

/// <param name="Place">File and line, for messages.</param>
/// <param name="Words">Who is let through, and any statuses that count as let through. For a sample: its name, maker and JSON path.</param>
public sealed record RouteLine(string Place, string Method, string Url, string[] Words, string Body)
{
    public bool IsRead => Method == "GET";

    public bool Allows(string caller) =>
        Words.Contains(caller) || AllowsAsPerson(caller) || (Words.Contains("staff") && Roles.All.Contains(caller));

    public bool AllowsAsPerson(string caller) => Words.Contains("anyone") || (Words.Contains("signed-in") && caller != RouteTable.Stranger);

    public override string ToString() => $"{Place}: {Method} {Url}";
}

/// <summary>
/// The lines of <c>Routes/*.txt</c>, whose format docs/authorization.md describes, and the routes that a site really has.
/// </summary>
public static partial class RouteTable
{
    public const string Folder = "tests/Uar.Tests/Platform/Permissions/Routes";
    public const string Stranger = "stranger";

    public static readonly IReadOnlyList<string> Callers = [Stranger, "student", .. Roles.All];

    public static (List<RouteLine> Samples, List<RouteLine> Routes) Read()
    {
        (List<RouteLine> samples, List<RouteLine> routes) = ([], []);
        foreach (var file in Directory.GetFiles(Repository.PathOf(Folder)).Order())
        {
            foreach (var (index, text) in File.ReadLines(file).Index().Where(line => line.Item is not ("" or ['#', ..])))
            {
                var (place, match) = ($"{Path.GetFileName(file)}:{index + 1}", Line().Match(text));
                string Part(string name) => match.Groups[name].Value;
                var words = Part("words").Split(' ', StringSplitOptions.RemoveEmptyEntries);
                var isSound = Part("name") == "" ? words.All(IsKnownWord) : words.Length == 2;
                Assert.True(
                    match.Success && isSound, $"{place} is not `METHOD URL | WHO | BODY` or `NAME = METHOD URL | MAKER JSON.PATH | BODY`.");
                var line = new RouteLine(place, Part("method"), Part("url"), words, Part("body").Trim());
                (Part("name") == "" ? routes : samples).Add(Part("name") == "" ? line : line with { Words = [Part("name"), .. words] });
            }
        }

        return (samples, routes);
    }

    /// <summary>Every method of every endpoint, and every handler of every page, as a line of the table would begin.</summary>
    public static IEnumerable<(string Method, string Url)> Of(EndpointDataSource site) =>
        site.Endpoints.OfType<RouteEndpoint>().Where(endpoint => endpoint.Metadata.GetMetadata<StaticAssetDescriptor>() is null)
            .SelectMany(endpoint =>
            {
                var path = "/" + endpoint.RoutePattern.RawText!.Trim('/');
                return endpoint.Metadata.GetMetadata<CompiledPageActionDescriptor>() is { } page
                    ? page.HandlerMethods
                        .Select(each => (each.HttpMethod.ToUpperInvariant(), each.Name is null ? path : $"{path}?handler={each.Name}"))
                        .Prepend(("GET", path))
                    : (endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"]).Select(method => (method, path));
            }).Distinct();

    /// <summary>What a line and a route have in common: the method, the path without its values, and the page's handler.</summary>
    public static string KeyOf(string method, string url) =>
        $"{method} {Parameter().Replace(Query().Replace(url, ""), "{}")} {Handler().Match(url).Groups[1]}";

    private static bool IsKnownWord(string word) =>
        Callers.Contains(word) || word is "anyone" or "signed-in" or "staff" or "nobody" or "each" || int.TryParse(word, out _);

    [GeneratedRegex(@"^(?:(?<name>[\w-]+) = )?(?<method>[A-Z]+) (?<url>/\S*) +\|(?<words>[^|]+)(?:\|(?<body>.*))?$")]
    private static partial Regex Line();

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter();

    [GeneratedRegex(@"\?(?!\}).*")]
    private static partial Regex Query();

    [GeneratedRegex(@"[?&]handler=(\w+)")]
    private static partial Regex Handler();
}
