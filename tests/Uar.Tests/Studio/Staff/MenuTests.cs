using Microsoft.Playwright;
using Uar.Core.Access.Resources;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Staff;

public sealed class MenuTests(StudioSite studio) : IClassFixture<StudioSite>, IAsyncDisposable
{
    public async ValueTask DisposeAsync() => await studio.ClosePagesAsync();

    [Fact]
    public async Task The_studio_has_one_menu_which_gains_a_part_with_its_first_record_and_works_on_a_phone_in_the_dark()
    {
        var page = await studio.OpenAsync("/admin/resources", "admin", phone: true);
        await Expect(page.Locator("header nav")).ToHaveCountAsync(1);
        await Expect(page.Locator("#menu > li > details > summary, #menu > li:not(.menu-break) > a[href^='/admin']"))
            .ToHaveTextAsync(["Inbox", "People", "Resources", "Workflows", "Reviews", "Targets", "Reports", "Site"]);
        await Expect(page.Locator("#menu :is([href='/admin/events'], [href='/admin/vpn'], [href='/admin/support'])")).ToHaveCountAsync(0);

        await page.Button("Dark mode").ClickAsync();
        await page.GotoAsync("/admin/events/edit");
        await Expect(page.Locator("body")).ToHaveCSSAsync("background-color", "rgb(17, 24, 25)");
        await page.Field("Name").FillAsync("Robot fair");
        await page.Button("Save").ClickAsync();
        await page.SaysAsync("Robot fair is saved.");
        await page.AssertUsableAsync();

        await page.GotoAsync("/admin");
        await page.Button("Menu").ClickAsync();
        await page.Locator("summary", new() { HasText = "Resources" }).ClickAsync();
        await page.AssertUsableAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Events" }).ClickAsync();
        await page.SaysAsync("Robot fair");
    }

    [Fact]
    public async Task A_wide_diagram_opens_with_labels_that_can_be_read_at_1280_by_800()
    {
        var page = await studio.OpenAsync("/admin/workflows/internal", "auditor");
        foreach (var path in new[] { "", "/design", "/simulate" })
        {
            await page.GotoAsync($"/admin/workflows/internal{path}");
            await Expect(page.Locator(".djs-label").First).ToBeAttachedAsync();
            await Eventually.PassesAsync(async () => Assert.InRange(
                await page.Locator(".djs-label").First.EvaluateAsync<double>(
                    "label => parseFloat(getComputedStyle(label).fontSize) * label.getScreenCTM().a"),
                9,
                12));
        }
    }

    [Theory]
    [InlineData("/admin?tab=sync-status", "Differences")]
    [InlineData("/admin?tab=communications", "All requests")]
    [InlineData("/admin/sync", "Differences")]
    [InlineData("/admin/logs", "Audit log")]
    [InlineData("/admin/users/student2", "Sasha Student")]
    [InlineData("/account/activate/expired", "Forgot your password?")]
    public async Task The_portals_paths_lead_to_their_place(string path, string heading) =>
        Assert.Equal(heading, (await Visit.OpenAsync(await studio.Site.SignInAsync("admin"), path)).Expect(200).One("h1").TextContent);

    [Fact]
    public async Task The_catalogue_is_searched_and_paged_at_500_resources()
    {
        await studio.Site.DbAsync(db =>
        {
            db.Resources.AddRange(Enumerable.Range(1, 500).Select(number =>
                new Resource
                {
                    Key = $"bench-{number}",
                    Name = $"Bench {number}",
                    Description = "In the workshop",
                    Workflow = "temporary",
                }));
            return db.SaveChangesAsync();
        });
        var student = await studio.Site.SignInAsync("student");

        Assert.Equal(24, (await Visit.OpenAsync(student, "/catalogue")).Document.QuerySelectorAll("article").Length);
        var found = await Visit.OpenAsync(student, "/catalogue?search=WORKSHOP+499");
        Assert.Equal("Bench 499", Assert.Single(found.Document.QuerySelectorAll("article h2")).TextContent);
        Assert.Equal("bench-499", (await Visit.OpenAsync(student, found.One("article .btn").GetAttribute("href")!)).ValueOf("resource"));
        Assert.Contains("Nothing matches", (await Visit.OpenAsync(student, "/catalogue?search=lathe")).Text);
    }
}
