using Microsoft.Playwright;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Provisioning.Vpn;

[Collection<VpnSite>]
public sealed class VpnPageTests(VpnSite vpn)
{
    [Fact]
    public async Task An_admin_imports_a_list_activates_it_and_then_promotes_revokes_and_restores_a_record()
    {
        var site = vpn.Campus.Site;
        await using var browser = await TestBrowser.NewContextAsync(site.Url);
        var page = await browser.NewPageAsync();
        Task PressAsync(string name) => page.GetByRole(AriaRole.Button, new() { Name = name }).ClickAsync();
        async Task SeeAsync(string text)
        {
            await Expect(page.Locator("main")).ToContainTextAsync(text, new() { Timeout = 30_000 });
            await TestBrowser.AssertAccessibleAsync(page);
        }

        await TestBrowser.ShareSessionAsync(browser, vpn.Admin);
        await page.GotoAsync("/admin/vpn/new");
        await SeeAsync("It starts as pending");
        await page.GotoAsync("/admin/vpn/imports/new");
        await SeeAsync("Guests need only an address");
        var file = "User,Who,Mail\nweb-one,\"Dent, Stu\",student@example.edu\nweb-two,Second,\n"u8.ToArray();
        await page.Locator("[name=file]").SetInputFilesAsync(new FilePayload { Name = "web.csv", MimeType = "text/csv", Buffer = file });
        await PressAsync("Preview");
        await page.GetByLabel("Who", new() { Exact = true }).SelectOptionAsync(new SelectOptionValue { Label = "Name" });
        await PressAsync("Update the preview");
        await Expect(page.Locator("#ready")).ToContainTextAsync("Dent, Stu");
        await SeeAsync("Dent, Stu");
        await PressAsync("Store 2 rows");
        await PressAsync("Accept 1 proposal");
        await Expect(page.Locator("main")).ToContainTextAsync("1 proposal accepted.");
        await page.GetByText("Choose the account… for row 3").ClickAsync();
        await page.Locator("details[open] [name=directoryUsername]").FillAsync("nobody");
        await PressAsync("Match");
        await SeeAsync("The directory has no account 'nobody'.");
        await page.Locator("details[open] [name=directoryUsername]").FillAsync("student2");
        await PressAsync("Match");
        await PressAsync("Make 2 pending records");
        await Expect(page.Locator("main")).ToContainTextAsync("2 rows: 2 done", new() { Timeout = 30_000 });
        await page.GetByRole(AriaRole.Link, new() { Name = "Review the matches" }).ClickAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "All imports" }).ClickAsync();
        await SeeAsync("web.csv");

        await page.GotoAsync("/admin/vpn?search=web-");
        await SeeAsync("web-two");
        await PressAsync("Select all");
        await PressAsync("Change the selected");
        await SeeAsync("This changes 2 records");
        await page.Locator("[name=state][value=active]").CheckAsync();
        await page.GetByLabel("Reason").FillAsync("The faculty agreed");
        await PressAsync("Change 2 records");
        await page.GetByRole(AriaRole.Link, new() { Name = "Dent, Stu" }).ClickAsync();
        foreach (var (action, outcome, grants) in new[] { ("Promote", "active", 2), ("Revoke", "revoked", 0), ("Restore", "active", 1) })
        {
            await page.GetByText($"{action}…").ClickAsync();
            await page.Locator("details[open] [name=reason]").FillAsync("Asked for");
            await PressAsync($"{action} web-one");
            await Expect(page.Locator("main"))
                .ToContainTextAsync($"The record is {outcome}, in the Management portal", new() { Timeout = 30_000 });
            Assert.Equal(grants, await vpn.Admin.LiveGrantsAsync("student"));
        }

        await SeeAsync("Limited → Management");
    }
}
