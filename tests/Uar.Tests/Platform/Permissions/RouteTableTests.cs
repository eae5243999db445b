using AngleSharp.Html.Parser;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Permissions;

public sealed class RouteTableTests
{
    [Fact]
    public async Task Every_route_lets_through_only_those_that_the_table_names_and_the_auditor_changes_nothing()
    {
        var (samples, lines) = RouteTable.Read();
        await using var site = await RouteSite.StartAsync();
        await RouteSamples.MakeAsync(site.Campus, site.Samples);
        foreach (var sample in samples)
        {
            await site.MakeSampleAsync(sample);
        }

        await site.Campus.SettleAsync();
        var faults = Unmatched(site.Campus.Site, lines).ToList();
        var watch = await ChangeWatch.StartAsync(site.Campus.Site);
        foreach (var line in lines)
        {
            // Only a change that is meant to be made is held back. Reads, refusals and what the auditor's role allows run in earnest.
            var answers = await Task.WhenAll(RouteTable.Callers.Select(async caller =>
            {
                var dry = !line.IsRead && (caller == Roles.Auditor ? line.AllowsAsPerson(caller) : line.Allows(caller));
                return (Caller: caller, Fault: FaultOf(line, caller, await site.SendAsync(line, caller, dry)));
            }));

            var wrong = answers.Where(each => each.Fault is not null);
            faults.AddRange(
                wrong.GroupBy(each => each.Fault, each => each.Caller).Select(same => $"{line}: {string.Join(' ', same)} {same.Key}"));
            if (await watch.TakeAsync() is [var change, ..])
            {
                faults.Add($"{line} changed the database for a reader, a refused caller or the auditor: {change}");
            }
        }

        Assert.True(faults.Count == 0, $"See \"The test of every route\" in docs/authorization.md.\n{string.Join('\n', faults)}");

        (await (await site.Campus.As("admin")).PatchAsync("/api/resources/prod-read", new { name = "Another name" })).Expect(200);
        Assert.Superset(new HashSet<string> { "UPDATE Resources", "audit resource.changed" }, (await watch.TakeAsync()).ToHashSet());
    }

    private static IEnumerable<string> Unmatched(TestSite site, List<RouteLine> lines)
    {
        var routes = RouteTable.Of(site.Services.GetRequiredService<EndpointDataSource>())
            .ToLookup(each => RouteTable.KeyOf(each.Method, each.Url));
        var listed = lines.ToLookup(line => RouteTable.KeyOf(line.Method, line.Url));
        return routes.Where(route => !listed.Contains(route.Key)).Select(route => route.First())
            .Select(route =>
                $"Add to a file in {RouteTable.Folder}: {route.Method} {route.Url} | {(route.Method == "GET" ? "auditor " : "")}admin")
            .Concat(listed.Where(line => !routes.Contains(line.Key))
                .Select(line => $"{line.First()} is no route. Fixed values are {{=value}}."));
    }

    /// <summary>A 400 or 404 is wrong on both sides: it may have come before the guard was asked.</summary>
    private static string? FaultOf(RouteLine line, string caller, Reply reply)
    {
        var toSignIn = reply.Header("Location")?.StartsWith("/login?redirect=", StringComparison.Ordinal) == true;
        var isRefused = caller == RouteTable.Stranger ? reply.Status is 401 or 403 || toSignIn : reply.Status == 403;
        var isThrough = (reply.Status is < 400 or DryRun.WouldHaveSaved && !toSignIn) || line.Words.Contains($"{reply.Status}");
        var isRefusedByItem = (reply.Status == 200 || (reply.Status == 302 && !toSignIn)) && line.Words.Contains("each");
        return (line.Allows(caller) ? isThrough : isRefused || isRefusedByItem)
            ? null
            : $"should be {(line.Allows(caller) ? "let through" : "refused")}, but got {reply.Status}{(reply.Status < 400 ? "" : $" {Why(reply)}")}";
    }

    private static string Why(Reply reply) => Shorten(reply.ContentType switch
    {
        "application/problem+json" => reply["error"] ?? "",
        "text/html" when new HtmlParser().ParseDocument(reply.Text) is var page =>
            (page.QuerySelector("main [role=alert]") ?? page.QuerySelector("main"))?.TextContent ?? "",
        _ => reply.Text,
    });

    private static string Shorten(string text) =>
        string.Concat(string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)).Take(160));
}
