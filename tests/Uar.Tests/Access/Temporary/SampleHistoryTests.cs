using Microsoft.EntityFrameworkCore;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Temporary;

public sealed class SampleHistoryTests
{
    [Fact]
    public async Task It_loads_once_leaves_the_tour_alone_and_its_access_ends_at_the_turn_of_the_term()
    {
        await using var campus = await Campus.StartAsync();
        var clock = await Visit.OpenAsync(campus.Stranger, "/demo/clock");
        var button = clock with { Url = "/demo/clock?handler=History" };

        var otherTab = await Visit.OpenAsync(campus.Stranger, "/demo/clock") with { Url = button.Url };
        var presses = await Task.WhenAll(button.PostAsync([]), otherTab.PostAsync([]));
        Assert.Equal([302, 409], presses.Select(reply => reply.Status).Order());
        await campus.SettleAsync();

        var statuses = (await campus.Records.RequestsAsync()).Where(each => !each.IsRenewal).Select(each => each.Status).ToList();
        Assert.Equal(15, statuses.Count);
        Assert.Equal(
            ["approved", "pending", "pending_sponsor", "rejected", "withdrawn"], statuses.Distinct().Order(StringComparer.Ordinal));
        var admin = await campus.As("admin");
        var live = (await admin.GetAsync("/api/grants")).Expect(200).Json["items"]!.AsArray();
        var sponsored = live.Where(grant => (string?)grant!["resource"] == "research-cluster");
        Assert.Equal(3, sponsored.Count(grant => grant!["approvedBy"]!.ToJsonString() == """["sponsor"]"""));
        var changes = (await admin.GetAsync("/api/reports/changes?from=1971-01-01")).Expect(200).Json["items"]!.AsArray();
        Assert.Equal(2, changes.Count(change => (string?)change!["kind"] == "ended-early"));
        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync()));
        Assert.Contains("Optics lab", (await Visit.OpenAsync(await campus.As("sponsor"), "/resources")).Text);
        Assert.Equal("open", (string?)Assert.Single((await admin.GetAsync("/api/reviews")).Json["items"]!.AsArray())!["status"]);

        var loaded = await Visit.OpenAsync(campus.Stranger, "/demo/clock");
        Assert.DoesNotContain("Load sample history", loaded.Text);
        Assert.Contains("Start the tour", loaded.One("#tour").TextContent);
        (await loaded.SubmitAsync(("advance", "renewals"))).Expect(200);
        var renewals = (await Visit.OpenAsync(await campus.As("sponsor"), "/renewals")).Text;
        Assert.All(["Sam Student", "Priya Raman", "Tomas Novak"], name => Assert.Contains(name, renewals));
        await AssertUsableOnAPhoneAsync(campus);
        campus.Forget("admin");

        Assert.Contains("grants ended.", (await loaded.SubmitAsync(("advance", "term"))).Expect(200).One("#happenings").TextContent);
        Assert.Equal("0", (await (await campus.As("admin")).GetAsync("/api/grants?resource=research-cluster"))["total"]);
    }

    private static async Task AssertUsableOnAPhoneAsync(Campus campus)
    {
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url, phone: true);
        var page = await browser.NewPageAsync();
        (string Username, string[] Paths)[] visits =
            [("student", ["/catalogue", "/access"]), ("admin", ["/admin/access", "/admin/resources", "/admin/resources/edit/prod-read"])];
        foreach (var (username, paths) in visits)
        {
            await page.GotoAsync("/login");
            await page.Locator($"button[value='{username}']").ClickAsync();
            await page.ArrivesAsync(url => !url.EndsWith("/login", StringComparison.Ordinal));
            foreach (var path in paths)
            {
                Assert.EndsWith(path, (await page.GotoAsync(path))!.Url);
                await TestBrowser.AssertAccessibleAsync(page);
                Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{path} is too wide.");
            }
        }
    }
}
