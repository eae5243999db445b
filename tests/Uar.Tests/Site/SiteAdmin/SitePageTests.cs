using Microsoft.Playwright;
using Uar.Core.People.Blocklist;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Site.SiteAdmin;

public sealed class SitePageTests(StudioSite studio) : IClassFixture<StudioSite>, IAsyncDisposable
{
    private static readonly byte[] OnePixel =
        Convert.FromBase64String("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==");

    [Fact]
    public async Task An_admin_adds_an_event_blocks_an_address_and_ends_a_session()
    {
        var student = await studio.Site.SignInAsync("student");
        var page = await studio.OpenAsync("/admin?tab=events", "admin");
        await FollowAsync(page, "Add an event");
        await page.Field("Last day").FillAsync("2999-03-14");
        await PressAsync(page, "Save", "Give the event a name");
        await page.AssertUsableAsync();
        await page.Field("Name").FillAsync("Open day");
        await PressAsync(page, "Save", "14 Mar 2999");
        await page.AssertUsableAsync();
        await FollowAsync(page, "Open day");
        await ConfirmAsync(page, "Delete…", "This deletes Open day", "Delete the event", "The event is deleted");

        await page.GotoAsync("/admin?tab=blocklist");
        await FollowAsync(page, "Block an address");
        await page.Field("E-mail address").FillAsync("spam@example.org");
        await page.Field("Reason").FillAsync("Forty requests");
        await PressAsync(page, "Block the address", "spam@example.org is blocked");
        await page.AssertUsableAsync();
        await FollowAsync(page, "spam@example.org");
        await page.AssertUsableAsync();
        await ConfirmAsync(page, "Lift the block…", "This lets spam@example.org", "Lift the block", "Lifted");

        await page.GotoAsync("/admin?tab=sessions");
        await page.AssertUsableAsync();
        await page.GotoAsync("/admin/sessions?show=others&search=STUDENT");
        await ConfirmAsync(page, "End…", "(student) out now", "End the session", "Nothing matches");
        (await student.GetAsync("/api/requests")).Expect(401);
    }

    [Fact]
    public async Task An_admin_gives_the_site_a_name_a_logo_a_banner_and_a_help_page_and_locks_it()
    {
        var page = await studio.OpenAsync("/admin?tab=settings", "admin");
        await page.Field("Site name").FillAsync("North Lab");
        await PressAsync(page, "Save the name", "The name is saved");
        await UploadAsync(page, "<svg xmlns='http://www.w3.org/2000/svg'/>"u8.ToArray(), "not a PNG, JPEG or WebP");
        await UploadAsync(page, [.. OnePixel, .. new byte[1024 * 1024]], "at most 200 KiB");
        await UploadAsync(page, OnePixel, "The logo is saved");
        await page.AssertUsableAsync();

        await FollowAsync(page, "Banners");
        await FollowAsync(page, "Add a banner");
        await page.AssertUsableAsync();
        await page.GetByLabel("Message", new() { Exact = true }).FillAsync("Closed on Friday");
        await PressAsync(page, "Save", "The banner is saved");
        await page.AssertUsableAsync();

        await FollowAsync(page, "Help pages");
        await FollowAsync(page, "Add a page");
        await page.Field("Title").FillAsync("VPN setup");
        await page.Field("Address").FillAsync("vpn");
        await page.Field("Text").FillAsync("Install the **client**.");
        await PressAsync(page, "Preview", "Install the client.");
        await page.AssertUsableAsync();
        await PressAsync(page, "Save", "published at /help/vpn");
        await page.AssertUsableAsync();

        var visitor = await studio.OpenAsync("/instructions");
        await FollowAsync(visitor, "VPN setup");
        await Expect(visitor).ToHaveTitleAsync("VPN setup · North Lab");
        await visitor.AssertUsableAsync();
        await Expect(visitor.Locator(".brand img")).ToHaveJSPropertyAsync("naturalWidth", 1);
        await Expect(visitor.Locator(".brand img")).ToHaveCSSAsync("height", "32px");
        await visitor.RunAndWaitForResponseAsync(() => visitor.Button("Dismiss").ClickAsync(), "**/announcements");
        await visitor.ReloadAsync();
        await Expect(visitor.Locator(".banner")).ToHaveCountAsync(0);
        await visitor.GotoAsync("/announcements");
        await visitor.SaysAsync("Closed on Friday");
        await visitor.AssertUsableAsync();

        await page.GotoAsync("/admin/settings");
        await ConfirmAsync(page, "Lock sign-in…", "signing in to North Lab", "Lock sign-in", "Sign-in is locked");
        await visitor.GotoAsync("/login");
        await visitor.SaysAsync("switched off");
        await PressAsync(page, "Unlock sign-in", "People can sign in again");
    }

    [Fact]
    public async Task On_PostgreSQL_a_list_pages_and_a_second_node_follows_the_settings()
    {
        await using var site = await TestSite.StartAsync(DatabaseKind.Postgres);
        await using var other = await TestSite.StartAsync(new SiteSetup { Settings = { ["DATABASE_URL"] = site.DatabaseUrl } });
        var (admin, now) = (await site.SignInAsync("admin"), site.Clock.GetUtcNow());
        await site.DbAsync(db =>
        {
            db.AddRange(Enumerable.Range(100, 120).Select(number => new BlockedAddress
            {
                Email = $"bot{number}@example.org",
                Reason = number % 2 == 0 ? "Ärger" : "Spam",
                BlockedBy = "admin",
                CreatedAt = now,
                UpdatedAt = now,
            }));
            return db.SaveChangesAsync();
        });

        var first = await Visit.OpenAsync(admin, "/admin/blocklist?search=%C3%A4rger&sortBy=email&sortOrder=asc");
        var second = await Visit.OpenAsync(admin, $"/admin/blocklist{first.One("a[rel=next]").GetAttribute("href")}");
        Assert.Equal(("bot200@example.org", 10), (second.One("tbody a").TextContent, second.Document.QuerySelectorAll("tbody tr").Length));
        Assert.Contains("admin", (await Visit.OpenAsync(admin, "/admin/sessions?show=admins")).One("tbody").TextContent);

        (await admin.PatchAsync("/api/admin/settings", new { loginDisabled = true, globalNotificationBanner = "Back at noon" }))
            .Expect(200);
        (await other.NewClient().PostAsync("/api/auth/login", new { username = "faculty", password = TestSite.Password })).Expect(503);
        await Eventually.PassesAsync(
            async () => Assert.Contains("Back at noon", (await other.NewClient().GetAsync("/api/settings/banner")).Text));
    }

    public async ValueTask DisposeAsync() => await studio.ClosePagesAsync();

    private static Task FollowAsync(IPage page, string link) =>
        page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).ClickAsync();

    private static async Task PressAsync(IPage page, string button, string answer)
    {
        await page.Button(button).ClickAsync();
        await page.SaysAsync(answer);
    }

    private static async Task ConfirmAsync(IPage page, string opener, string warning, string button, string answer)
    {
        await page.Locator("summary", new() { HasText = opener }).ClickAsync();
        await Expect(page.GetByText(warning)).ToBeVisibleAsync();
        await PressAsync(page, button, answer);
    }

    private static async Task UploadAsync(IPage page, byte[] content, string answer)
    {
        await page.Field("Logo").SetInputFilesAsync(new FilePayload { Name = "logo.png", MimeType = "image/png", Buffer = content });
        await PressAsync(page, "Upload the logo", answer);
    }
}
