using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Links;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Telemetry;

[Collection(nameof(TracedSites))]
public sealed class TraceTests
{
    [Fact]
    public async Task One_trace_runs_from_a_click_through_the_queue_to_the_directory_and_the_mail()
    {
        await using var collector = await OtlpReceiver.StartAsync();
        await using var campus = await Campus.StartRealAsync(
            more: new(collector.Variables) { ["OTEL_TRACES_SAMPLER_ARG"] = "1", ["TRACE_CLICKS"] = "true" });
        var (site, username) = (campus.Site, campus.Username("ada"));
        var id = await campus.AskAndConfirmAsync($"{username}@example.edu");
        var mail = await site.WaitForMailAsync("director@example.edu", "/decide");
        await MetricAsync(collector, "uar.tasks.open approval", 1);

        await using var browser = await TestBrowser.NewContextAsync(site.Url);
        var page = await browser.NewPageAsync();
        await page.GotoAsync(mail.Link("/decide") + "#fragment");
        await page.EvaluateAsync("fetch('/api/forms?secret=query').then(answer => answer.text())");
        await PathAsync(collector, "GET /api/forms/", "GET", "GET /api/forms/");
        await PathAsync(collector, "documentLoad", "GET decide", "documentLoad");
        await page.Locator("[value=approved]").CheckAsync();
        await page.Locator("main form .btn-primary").ClickAsync();

        var path = await PathAsync(collector, "ldap add", "click", "submit", "POST decide", "job step.run", "ldap add");
        Assert.Single(campus.Domain.FindUsers($"(sAMAccountName={username})"));
        await Eventually.TrueAsync(
            () => collector.Spans.Any(span => span.Name == "mail send" && collector.PathTo(span)[0].Id == path[0].Id));
        Assert.Equal(id, path[3].Attributes["uar.request.id"]);
        Assert.Equal(["browser", "browser", "server", "server", "server"], path.Select(span => span.Resource["module.name"]));
        Assert.All(
            path, span => Assert.Equal(("uar", "production"), (span.Resource["service.name"], span.Resource["deployment.environment"])));
        Assert.All(path, span => Assert.Matches(@"^\d+\.\d+\.\d+", span.Resource["service.version"]));
        Assert.Matches($@"POST /decide 302 [\d.]+ ms user=- trace={path[0].Trace}", site.Log);
        Assert.True(
            await site.DbAsync(db => db.AuditEvents.AnyAsync(each => each.Type == "task.decided" && each.TraceId == path[0].Trace)));

        await MetricAsync(collector, "uar.tasks.open approval", 0);
        await Eventually.TrueAsync(
            () => collector.Metrics.Keys.Any(name => name.StartsWith("uar.decision.duration", StringComparison.Ordinal)));
        Assert.Equal(
            1, Assert.Single(collector.Metrics, metric => metric.Key.StartsWith("uar.decision.duration", StringComparison.Ordinal)).Value);
        Assert.All(collector.Bodies, body => Assert.DoesNotMatch($"{mail.Token}|#fragment|secret=query", body));

        // Sweeps, queues and gauges have polled the database all along.
        Assert.Contains(collector.Spans, span => span.Attributes.ContainsKey("db.query.text"));
        Assert.DoesNotContain(collector.Spans, span => span.Attributes.ContainsKey("db.query.text") && span.Parent == "");
        Assert.DoesNotContain(collector.Spans, span => span.Attributes.GetValueOrDefault("db.query.text", "").Contains("wolverine_node"));
    }

    [Fact]
    public async Task At_a_ratio_of_zero_only_sampled_parents_are_followed_and_the_relay_cleans_and_limits()
    {
        await using var collector = await OtlpReceiver.StartAsync();
        await using var site = await TestSite.StartAsync(new SiteSetup
        {
            Settings = new(collector.Variables) { ["OTEL_TRACES_SAMPLER_ARG"] = "0", ["RATE_LIMITS"] = "on" },
        });
        var (client, token) = (site.NewClient(), Secrets.NewToken());
        var (trace, parent) = (Secrets.NewToken()[..32], Secrets.NewToken()[..16]);
        using var plain = new HttpClient(new SocketsHttpHandler { ActivityHeadersPropagator = null, UseProxy = false });

        Assert.Contains("data-clicks=\"off\"", await plain.GetStringAsync($"{site.Url}/instructions"));
        plain.DefaultRequestHeaders.Add("traceparent", $"00-{trace}-{parent}-01");
        await plain.GetStringAsync($"{site.Url}/livez");
        await plain.GetStringAsync($"{site.Url}/login");
        await Eventually.TrueAsync(() => collector.Spans.Any(span => span.Name == "GET login"));
        Assert.Equal((trace, parent), (Assert.Single(collector.Spans).Trace, collector.Spans.Single().Parent));

        Task<Reply> SendAsync(string spanId, string url) => client.PostTextAsync("/api/telemetry/traces", $$$"""
            {"resourceSpans":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"other"}}]},"scopeSpans":[{"spans":[
            {"traceId":"{{{trace}}}","spanId":"{{{spanId}}}","name":"sent","startTimeUnixNano":"1","endTimeUnixNano":"2",
             "attributes":[{"key":"url.full","value":{"stringValue":"{{{url}}}"}}]}]}]}]}
            """);
        (await SendAsync(parent, $"{site.Url}/status?token={token}")).Expect(202);
        var sent = (await PathAsync(collector, "sent", "sent"))[0];
        Assert.Equal(($"{site.Url}/status", "uar"), (sent.Attributes["url.full"], sent.Resource["service.name"]));
        (await SendAsync("not hex", "/")).Expect(400);
        (await SendAsync(parent, new string('x', 70_000))).Expect(413);
        await Eventually.TrueAsync(async () => (await Task.WhenAll(Enumerable.Range(0, 50).Select(_ => SendAsync("", "/"))))
            .Any(reply => reply.Status == 429));
    }

    [Fact]
    public async Task The_gauges_show_a_revocation_that_a_directory_outage_holds_up()
    {
        await using var collector = await OtlpReceiver.StartAsync();
        await using var campus = await Campus.StartRealAsync(Core.Platform.Settings.DatabaseKind.Sqlite, collector.Variables);
        var id = await campus.AdmitAsync($"{campus.Username("guest")}@elsewhere.org");
        await campus.SettleAsync();
        await MetricAsync(collector, "uar.revocations.late directory", 0);
        var until = (await campus.Records.GrantOfRequestAsync(id)).Until;

        campus.Domain.Relay.Stop();
        await campus.Site.AdvanceAsync($"P{(until!.Value - campus.Site.Clock.GetUtcNow()).Days + 2}D");

        await MetricAsync(collector, "uar.revocations.late directory", 1);
        await MetricAsync(collector, "uar.removals.late directory", 0);
        await campus.Site.AdvanceAsync("PT16M");
        await Eventually.TrueAsync(() => collector.Metrics["uar.removals.late directory"] > 0);
        await Eventually.TrueAsync(() => collector.Metrics["uar.assignments.unconfirmed absent directory pending"] > 0);
        await Eventually.TrueAsync(
            () => collector.Metrics["uar.incidents.open retrying"] > 0 && collector.Metrics["uar.queue.depth target-directory"] > 0);
    }

    private static Task MetricAsync(OtlpReceiver collector, string name, long value) => Eventually.PassesAsync(() =>
    {
        Assert.Equal(value, Assert.Contains(name, collector.Metrics));
        return Task.CompletedTask;
    });

    /// <summary>Waits for a span of the name, below exactly the expected ones.</summary>
    private static async Task<List<Span>> PathAsync(OtlpReceiver collector, string name, params string[] expected)
    {
        List<Span>? found = null;
        await Eventually.PassesAsync(() =>
        {
            var paths = collector.Spans.Where(span => span.Name == name).Select(collector.PathTo);
            found = paths.FirstOrDefault(path => path.Select(span => span.Name).SequenceEqual(expected));
            var seen = collector.Spans.Select(span => string.Join(" > ", collector.PathTo(span).Select(each => each.Name))).Distinct();
            Assert.True(found is not null, $"No {string.Join(" > ", expected)} among:\n{string.Join('\n', seen)}");
            return Task.CompletedTask;
        });
        return found!;
    }
}
