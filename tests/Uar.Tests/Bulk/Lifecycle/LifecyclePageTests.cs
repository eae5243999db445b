using Microsoft.Playwright;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Microsoft.Playwright.Assertions;
using static Uar.Tests.Bulk.Lifecycle.LifecycleCalls;

namespace Uar.Tests.Bulk.Lifecycle;

public sealed class LifecyclePageTests(LifecycleSite fixture) : IClassFixture<LifecycleSite>
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestSite _site = fixture.Campus.Site;

    [Fact]
    [Trait("Fault", "operations 15")]
    public async Task Members_and_actions_past_the_hundredth_are_a_page_away()
    {
        var admin = await _campus.As("admin");
        string[] usernames = [.. Enumerable.Range(100, 101).Select(number => $"zz{number}")];
        await _campus.Directory.AddNewMembersAsync("prod-read", usernames);
        await ManyRows.AddLifecycleActionsAsync(_site, usernames);

        var members = (await admin.GetAsync("/api/admin/groups/prod-read/members?q=zz&page=2")).Expect(200).Json;
        Assert.Equal(
            ("zz200", 101), (members["members"]!.AsArray().Single()!["username"]!.ToString(), (int)members["pagination"]!["total"]!));
        var oldest = (await admin.GetAsync($"{Route}?username=ZZ&page=2")).Expect(200).Json["actions"]!.AsArray().Single()!;
        Assert.Equal("zz100", oldest["targetUsername"]!.ToString());
        var page = await Visit.OpenAsync(
            await _campus.As("auditor"), "/admin/lifecycle?username=zz&scope=account&sortBy=username&sortOrder=asc&page=3");
        Assert.Equal("zz200", page.Expect(200).One("tbody a").TextContent);
    }

    [Fact]
    public async Task An_admin_disables_several_people_and_changes_a_group_in_the_browser()
    {
        await _campus.JoinAsync("browsed");
        await using var browser = await TestBrowser.NewContextAsync(_site.Url);
        await TestBrowser.ShareSessionAsync(browser, await _campus.As("admin"));
        var page = await browser.NewPageAsync();
        Task Click(string text) => page.Locator("main :is(a, button, summary):visible", new() { HasText = text }).First.ClickAsync();
        async Task See(string text)
        {
            await Expect(page.Locator("main")).ToContainTextAsync(text, new() { Timeout = 30_000 });
            await TestBrowser.AssertAccessibleAsync(page);
        }

        await page.GotoAsync("/admin/groups");
        await See("Given by");
        await Click("prod-read");
        await page.Locator("#field-username").FillAsync("browsed");
        await page.GetByLabel("Why they need it").FillAsync("On call");
        await Click("Add the member");
        await See("Granted this group alone");
        var row = page.Locator(".holdings > li", new() { HasText = "browsed" });
        await row.GetByText("Remove…").ClickAsync();
        await See("Taken away: Group prod-read");
        await page.GetByLabel("Reason").FillAsync("Off call");
        await page.GetByRole(AriaRole.Button, new() { Name = "Remove the member" }).ClickAsync();
        await Expect(page.Locator("main")).ToContainTextAsync("Takes browsed out of prod-read", new() { Timeout = 30_000 });

        await page.GotoAsync("/admin/lifecycle/new");
        await page.Locator("#field-type").SelectOptionAsync("disable_both");
        await page.GetByLabel("Usernames").FillAsync("browsed\nmistyped");
        await page.GetByLabel("Reason").FillAsync("Graduated");
        await Click("Continue");
        await See("Loses: Campus lab");
        await Click("Change");
        await See("Usernames");
        await Click("Continue");
        await page.GetByText("Will fail: 1").WaitForAsync();
        Assert.True((await _campus.Directory.AccountAsync("browsed")).Enabled);
        await Click("Run now for 1 person");
        await See("2 rows: 1 done, 1 failed");
        Assert.False((await _campus.Directory.AccountAsync("browsed")).Enabled);
        await Click("mistyped");
        await Click("Delete…");
        await See("no account named mistyped");
        await Click("Delete the action");
        await Click("Batches");
        await See("1 done, 1 failed");
    }
}
