using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Processes.Versions;

public sealed class VersionPageTests
{
    [Fact]
    public async Task An_owner_sees_what_changed_moves_a_request_goes_back_and_begins_workflows_that_work_at_once()
    {
        await using var campus = await Campus.StartAsync();
        var owner = await campus.As("owner");
        var first = (await owner.GetAsync("/api/workflows/temporary/versions/1")).Expect(200).Text;
        await campus.AskAsAsync("faculty", "temporary",
            new { resource = "prod-read", purpose = "Logs", justification = "An outage", duration = "PT2H" });
        await campus.PublishAsync(new StringBuilder(first).Replace(">P7D<", ">P2D<").Replace("max=\"200\"", "max=\"300\"")
            .Replace("value=\"request-rejected\"", "value=\"request-cancelled\"").Replace("reminded", "nudged").ToString());

        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, owner);
        var page = await browser.NewPageAsync();
        Task ClickAsync(AriaRole role, string name) => page.GetByRole(role, new() { Name = name, Exact = true }).ClickAsync();
        await page.GotoAsync("/admin/workflows");
        await TestBrowser.AssertAccessibleAsync(page);
        await ClickAsync(AriaRole.Link, "Temporary access");
        await ClickAsync(AriaRole.Link, "Changes in version 2");
        await Expect(page.Locator("#after .mark-changed[data-element-id=review-deadline]")).ToBeVisibleAsync();
        await Expect(page.Locator("#after .mark-added[data-element-id=nudged]")).ToBeVisibleAsync();
        await Expect(page.Locator("#before .mark-removed[data-element-id=reminded]")).ToBeVisibleAsync();
        await Expect(page.Locator("#after .mark-changed")).ToHaveCountAsync(3);
        await Expect(page.Locator(".changes")).ToContainTextAsync("Duration: 7 days becomes 2 days");
        await Expect(page.Locator(".changes")).ToContainTextAsync("Input template: request-rejected becomes request-cancelled");
        await Expect(page.Locator(".changes")).ToContainTextAsync("at most 300");
        await TestBrowser.AssertAccessibleAsync(page);

        await ClickAsync(AriaRole.Link, "All versions");
        await ClickAsync(AriaRole.Link, "See which can move to version 2");
        await Expect(page.GetByRole(AriaRole.Button, new() { Name = "Move the ticked requests" })).ToBeVisibleAsync();
        await page.LoadsAsync();
        await TestBrowser.AssertAccessibleAsync(page);
        await ClickAsync(AriaRole.Button, "Move the ticked requests");
        await Expect(page.GetByText("Moved 1 request to version 2.")).ToBeVisibleAsync();

        await ClickAsync(AriaRole.Link, "All versions");
        await ClickAsync(AriaRole.Link, "Go back to version 1");
        await page.GetByLabel("Why").FillAsync("Two days is too short");
        await ClickAsync(AriaRole.Button, "Go back to version 1");
        await Expect(page.Locator("tbody tr").First).ToContainTextAsync("by owner");
        await Expect(page.Locator("tbody tr").First).ToContainTextAsync("Back to version 1: Two days is too short");
        Assert.Equal(first, (await owner.GetAsync("/api/workflows/temporary/versions/3")).Text);

        async Task<int> CreateAsync(string key, string trigger, string resource)
        {
            await page.GotoAsync("/admin/workflows/new");
            var form = browser.APIRequest.CreateFormData().Set("name", $"The {key} form").Set("key", key)
                .Set("trigger", trigger).Set("resource", resource)
                .Set("__RequestVerificationToken", await page.Locator("main [name=__RequestVerificationToken]").InputValueAsync());
            return (await browser.APIRequest.PostAsync("/admin/workflows/new", new() { Form = form, MaxRedirects = 0 })).Status;
        }

        Assert.Equal(400, await CreateAsync("success", "form", "prod-read"));
        Assert.Equal(400, await CreateAsync("temporary", "form", "prod-read"));
        foreach (var (key, trigger, resource) in new[] { ("review", "form", "prod-read"), ("visitors", "public-form", "guest-lab") })
        {
            Assert.Equal(302, await CreateAsync(key, trigger, resource));
            (await owner.GetAsync($"/request/{key}")).Expect(404);
            await campus.PublishAsync(Encoding.UTF8.GetString((await campus.Site.DbAsync(db => db.WorkflowDrafts
                .SingleAsync(each => each.Key == key))).File));
            Assert.Contains($"/request/{key}", (await campus.Stranger.GetAsync("/")).Text, StringComparison.Ordinal);
            Assert.Contains($"/request/{key}", (await owner.GetAsync("/catalogue")).Text, StringComparison.Ordinal);
            Assert.Contains("Why do you need it?", (await owner.GetAsync($"/request/{key}")).Text, StringComparison.Ordinal);
        }

        var signedIn = await campus.AskAsAsync("director", "review", new { reason = "An audit", duration = "PT1H" });
        (await campus.DecideAsync("approver", signedIn)).Expect(200);
        await campus.WaitForStatusAsync(signedIn, "approved");
        var visitor = (await campus.Stranger.PostAsync("/api/forms/visitors",
            new { name = "Ada", email = "ada@example.org", reason = "A visit" })).Expect(201);
        (await campus.Stranger.PostAsync(
            $"/api/verify/confirm?token={(await campus.Site.WaitForMailAsync("ada@example.org", "/verify/")).Token}")).Expect(200);
        (await campus.DecideAsync("director", visitor["requestId"]!)).Expect(200);
        await campus.WaitForStatusAsync(visitor["requestId"]!, "approved");
    }

    [Fact]
    public async Task An_upgrade_leaves_an_edited_workflow_alone_and_offers_the_shipped_one()
    {
        var folder = Directory.CreateTempSubdirectory("uar-workflows");
        try
        {
            static string Version(string key, string role) =>
                new Diagram(key).Approval("ask", $"role:{role}").Chain("start", "ask").Flow("ask", "yes", "approved").ToString();
            void Ship(string role) =>
                Array.ForEach(
                    ["edited", "untouched"], key => File.WriteAllText(Path.Combine(folder.FullName, $"{key}.bpmn"), Version(key, role)));
            Ship("director");
            await using var campus = await Campus.StartAsync(new SiteSetup { WorkflowsFolder = folder.FullName });
            await campus.PublishAsync(Version("edited", "faculty"));
            const string Offer = "A newer shipped version exists";
            Assert.DoesNotContain(Offer,
                (await (await campus.As("owner")).GetAsync("/admin/workflows/edited")).Expect(200).Text, StringComparison.Ordinal);

            Ship("sponsor");
            await campus.Site.RestartAsync();
            var owner = await campus.Site.SignInAsync("owner");
            Assert.Equal(Version("untouched", "sponsor"), (await owner.GetAsync("/api/workflows/untouched/versions/2")).Text);
            Assert.Equal("2", (await owner.GetAsync("/api/workflows/edited"))["version"]);
            Assert.Contains(Offer, (await owner.GetAsync("/admin/workflows/edited")).Text, StringComparison.Ordinal);
            var comparison = await owner.GetAsync("/admin/workflows/edited/compare?from=2&to=shipped");
            Assert.Contains("<ins>role:sponsor</ins>", comparison.Text, StringComparison.Ordinal);

            (await (await campus.Site.SignInAsync("auditor")).PostAsync("/api/workflows/edited/versions/shipped/restore")).Expect(403);
            (await owner.PostAsync("/api/workflows/edited/versions/shipped/restore")).Expect(200);
            Assert.Equal(Version("edited", "sponsor"), (await owner.GetAsync("/api/workflows/edited/versions/3")).Text);
            Assert.DoesNotContain(Offer, (await owner.GetAsync("/admin/workflows/edited")).Expect(200).Text, StringComparison.Ordinal);
            (await owner.PostAsync("/api/workflows/edited/versions/3/restore")).Expect(409);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
