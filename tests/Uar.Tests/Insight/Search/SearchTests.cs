using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Tests.Bulk.Users;
using Uar.Tests.Server.Api;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Insight.Search;

public sealed class SearchTests
{
    private const string Route = "/api/admin/search";

    [Fact]
    public async Task One_text_is_found_in_every_area_that_the_caller_may_see()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        await Findable.AddAsync(campus);
        var (admin, site) = (await campus.As("admin"), campus.Site);
        Assert.Contains("Directory accounts were not searched", (await Visit.OpenAsync(admin, "/admin/search?q=quill")).Text);
        (await admin.GetAsync($"{Route}?q=quill&type=users")).Expect(503);
        await campus.ReadDirectoryAsync();

        var found = await admin.GetAsync($"{Route}?q=UILLO");
        Assert.All(["users", "accessRequests", "supportTickets", "vpnAccounts", "lifecycleActions", "batches"], list => found.Only(list));
        Assert.DoesNotContain("search.viewed", found.List("auditLogs").Select(log => log.Text("action")));
        Assert.Equal("1", (await admin.GetAsync($"{Route}?q=ZOË&type=tickets"))["totalResults"]);
        Assert.Equal("1", (await admin.GetAsync($"{Route}?q=from leave&type=lifecycle"))["totalResults"]);
        Assert.Equal("0", (await admin.GetAsync($"{Route}?q=q_ill%25"))["totalResults"]);
        (await admin.GetAsync($"{Route}?q=q")).ExpectFault("q");
        Assert.True(
            await site.DbAsync(db => db.AuditEvents.AnyAsync(entry => entry.Type == "search.viewed" && entry.After!.Contains("UILLO"))));

        // The director was asked about the request, and faculty were not.
        var (director, faculty) = (await campus.As("director"), await campus.As("faculty"));
        Assert.Equal("1", (await director.GetAsync($"{Route}?q=quill"))["totalResults"]);
        Assert.Equal("0", (await faculty.GetAsync($"{Route}?q=quill"))["totalResults"]);
        (await director.GetAsync($"{Route}?q=quill&type=tickets")).ExpectFault("type");

        await using var browser = await TestBrowser.NewContextAsync(site.Url);
        await TestBrowser.ShareSessionAsync(browser, admin);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/admin/deputies");
        await page.Field("Look everywhere").FillAsync("quill");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("main section")).ToHaveCountAsync(7);
        await page.AssertUsableAsync();
        foreach (var link in await page.Locator(".hits li:first-child a").AllAsync())
        {
            (await Visit.OpenAsync(admin, (await link.GetAttributeAsync("href"))!)).Expect(200);
        }
    }
}
