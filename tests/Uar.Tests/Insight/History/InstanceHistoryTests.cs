using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Insight.History;

public sealed class InstanceHistoryTests
{
    private const string Sasha = "Sasha Student";

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task Each_role_finds_and_reads_only_what_it_may(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var ada = await campus.AdmitAsync("ada@example.edu");
        var sasha = await campus.AskAsAsync("student2", "sponsored", new { sponsor = "sponsor", description = "Bonds" });
        var own = await campus.AskAsAsync("director", "sponsored", new { sponsor = "sponsor2", description = "Mine" });
        await campus.SettleAsync();
        async Task<string[]> Find(string person, string query) =>
            [.. (await ListAsync(campus, person, query)).Select(run => $"{run["requestId"]}").Distinct()];

        Assert.Equal([own, sasha, ada], await Find("auditor", ""));
        Assert.Equal([ada, sasha, own], await Find("auditor", "sortOrder=asc"));
        Assert.Equal([sasha], await Find("auditor", "pageSize=1&page=2"));
        Assert.Equal(
            [ada], await Find("auditor", "person=LOVELACE&approver=Director&resource=campus-lab&workflow=internal&status=approved"));
        Assert.Equal([own], await Find("auditor", "approver=sponsor2&state=running"));
        Assert.Equal([sasha], await Find("auditor", "person=student2"));
        Assert.Empty(await Find("auditor", "person=%25"));
        var started = (await ListAsync(campus, "auditor", $"requestId={sasha}")).Single()["startedAt"]!.GetValue<DateTimeOffset>();
        var then = Uri.EscapeDataString(started.ToString("O", CultureInfo.InvariantCulture));
        Assert.Equal([own, sasha], await Find("auditor", $"from={then}"));
        Assert.Equal([ada], await Find("auditor", $"to={then}"));

        Assert.Equal([ada, sasha, own], await Find("auditor", "sortBy=workflow&sortOrder=asc"));
        Assert.Equal([own, sasha, ada], await Find("auditor", "sortBy=status"));
        Assert.Equal([ada], await Find("director", ""));
        Assert.Equal([sasha], await Find("sponsor", "person=sasha"));
        Assert.Empty(await Find("sponsor", "person=student2"));
        Assert.Equal([own, sasha, ada], await Find("owner", ""));
        Assert.Empty(await Find("owner", "person=ada"));
        Assert.Empty(await Find("owner", "approver=director"));
        (await (await campus.As("owner")).GetAsync("/api/instances?sortBy=person")).Expect(400);
        (await (await campus.As("student")).GetAsync("/api/instances")).Expect(403);
        (await campus.Stranger.GetAsync("/api/instances")).Expect(401);

        var (adasRun, sashasRun) = (await RunAsync(campus, ada, "internal"), await RunAsync(campus, sasha, "sponsored"));
        async Task<string> Read(string person, string path, int status = 200) =>
            (await (await campus.As(person)).GetAsync(path)).Expect(status).Text;
        foreach (var path in new[] { "/admin/history/{0}", "/api/instances/{0}/timeline" })
        {
            string Of(string run) => path.Replace("{0}", run, StringComparison.Ordinal);
            var hidden = await Read("sponsor", Of(sashasRun));
            Assert.Contains(Sasha, hidden);
            Assert.DoesNotContain("student2", hidden);
            Assert.DoesNotContain("uar:input", hidden);
            Assert.Contains("student2", await Read("auditor", Of(sashasRun)));
            Assert.Contains("director says approved", await Read("auditor", Of(adasRun)));
            Assert.DoesNotMatch("Lovelace|ada@|director says", await Read("owner", Of(adasRun)) + await Read("owner", "/admin/history"));
            await Read("sponsor2", Of(sashasRun), 403);
            await Read("director", Of(await RunAsync(campus, own, "sponsored")), 403);
            await Read("auditor", Of("none"), 404);
        }

        var steps = (await TimelineAsync(campus, adasRun))["steps"]!.AsArray();
        Assert.Single(steps, step => $"{step!["text"]} by {step["actor"]}" == "Request viewed by auditor");
        Assert.Contains(steps, step => $"{step!["text"]}".StartsWith("Mail to ada@example.edu", StringComparison.Ordinal));
        Assert.Empty(steps[^1]!["waiting"]!.AsArray());
        Assert.Contains($"/admin/history/{adasRun}", await Read("director", $"/admin/requests/{ada}"));

        var refused = (await Visit.OpenAsync(await campus.As("auditor"), "/admin/history?person=ada&from=2026-03-03&to=2026-03-01"))
            .Expect(400);
        Assert.Equal(
            ("The last day lies before the first.", "ada"), (refused.MessageAt("to"), refused.One("[name=person]").GetAttribute("value")));
    }

    [Fact]
    public async Task A_moved_run_is_stepped_through_on_both_of_its_versions()
    {
        await using var campus = await Campus.StartAsync();
        static Diagram Lab() => new Diagram("lab").Approval("first", "role:director").Service("grant", "access.grant", ("until", "P10D"));
        await campus.PublishAsync(Lab().Chain("start", "first").Flow("first", "grant", "approved").Chain("grant", "yes").ToString());
        var id = await campus.AskAsAsync("approver", "lab");
        var run = await RunAsync(campus, id, "lab");

        // The flow from the start was flow3. In this version it is flow8, and flow3 is one that the run never takes.
        await campus.PublishAsync(Lab().Approval("second", "role:faculty").Flow("first", "second", "approved")
            .Flow("second", "grant", "approved").Chain("grant", "yes").Chain("start", "first").ToString());
        var admin = await campus.As("admin");
        (await admin.PostAsync("/api/workflows/lab/move", new { version = 2, instanceIds = new[] { run } })).Expect(200);
        (await campus.DecideAsync("director", id)).Expect(200);
        await campus.SettleAsync();

        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await browser.APIRequest.PostAsync(
            "/api/auth/login", new() { DataObject = new { username = "admin", password = TestSite.Password } });
        var (page, loaded) = (await browser.NewPageAsync(), new List<string>());
        page.Request += (_, request) => loaded.Add(request.Url);
        ILocator Drawn(string selector) => page.Locator($"[data-version]:not([hidden]) {selector}");
        await page.GotoAsync($"/admin/history/{run}");
        await Expect(Drawn(".mark-current")).ToHaveAttributeAsync("data-element-id", "second");
        var taken = await Drawn(".mark-taken").EvaluateAllAsync<string[]>("all => all.map(each => each.dataset.elementId)");
        Assert.Equal(["first", "flow5", "flow8", "start"], taken.Order(StringComparer.Ordinal));
        await TestBrowser.AssertAccessibleAsync(page);

        await page.Locator("#steps [aria-current]").PressAsync("Home");
        await Expect(Drawn(".mark-current")).ToHaveAttributeAsync("data-element-id", "first");
        await Expect(Drawn("[data-element-id=second]")).ToHaveCountAsync(0);
        await page.Keyboard.PressAsync("ArrowDown");
        await page.ClickAsync("#later");
        await Expect(page).ToHaveURLAsync(new Regex("#step-3$"));
        await page.GetByText("Moved from version 1 to version 2").First.ClickAsync();
        await Expect(page.Locator("#caption")).ToContainTextAsync("on version 2");
        await Expect(Drawn("[data-element-id=second]")).ToHaveCountAsync(1);
        Assert.DoesNotContain(loaded, url => url.Contains("designer", StringComparison.Ordinal));

        (await campus.DecideAsync("faculty", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        var expiry = await TimelineAsync(campus, await RunAsync(campus, id, "expiry"));
        Assert.Equal("Grant started", $"{expiry["steps"]![0]!["text"]}");
        Assert.Equal("warning-time", $"{Assert.Single(expiry["steps"]!.AsArray()[^1]!["waiting"]!.AsArray())}");
        Assert.DoesNotContain(expiry["steps"]!.AsArray(), step => $"{step!["text"]}".Contains("answered", StringComparison.Ordinal));
        Assert.Equal(run, $"{Assert.Single(expiry["related"]!.AsArray())!["id"]}");
    }

    [Fact]
    public async Task A_renewal_and_the_run_that_it_renews_lead_to_each_other()
    {
        await using var campus = await Campus.StartAsync();
        var id = await campus.AskAsAsync("student2", "sponsored", new { sponsor = "sponsor", description = "Bonds" });
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(id), new { outcome = "approved", requesterId = "student2" }))
            .Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        (await (await Visit.OpenAsync(campus.Stranger, "/demo/clock")).SubmitAsync(("advance", "renewals"))).Expect(200);
        campus.Forget("sponsor");

        var renewal = $"{Assert.Single(await ListAsync(campus, "sponsor", "workflow=renewal"))["id"]}";
        var first = await RunAsync(campus, id, "sponsored");
        var page = (await Visit.OpenAsync(await campus.As("sponsor"), $"/admin/history/{renewal}")).Expect(200);
        Assert.Equal($"/admin/history/{first}", page.One(".run-facts a").GetAttribute("href"));
        Assert.Contains("Renewal opened", page.One("#step-1").TextContent);
        Assert.Contains("until", page.One(".waits").TextContent);
        Assert.Contains((await TimelineAsync(campus, first))["related"]!.AsArray(), other => $"{other!["id"]}" == renewal);
    }

    private static async Task<List<JsonNode>> ListAsync(Campus campus, string person, string query) =>
        [.. (await (await campus.As(person)).GetAsync($"/api/instances?{query}")).Expect(200).Json["items"]!.AsArray().OfType<JsonNode>()];

    private static async Task<string> RunAsync(Campus campus, string requestId, string workflow) =>
        $"{Assert.Single(await ListAsync(campus, "auditor", $"requestId={requestId}&workflow={workflow}"))["id"]}";

    private static async Task<JsonNode> TimelineAsync(Campus campus, string run) =>
        (await (await campus.As("auditor")).GetAsync($"/api/instances/{run}/timeline")).Expect(200).Json;
}
