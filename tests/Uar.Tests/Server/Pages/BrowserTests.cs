using Microsoft.Playwright;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Server.Pages;

[Collection(nameof(PagesSite))]
public sealed class BrowserTests(PagesSite pages)
{
    [Fact]
    public async Task The_guide_leads_a_newcomer_on_a_phone_from_the_form_to_a_sign_in_over_accessible_pages()
    {
        await using var browser = await TestBrowser.NewContextAsync(pages.Site.Url, phone: true);
        var page = await browser.NewPageAsync();
        var blocked = NoteBlockedContent(page);

        await page.GotoAsync("/request/internal");
        await PressAsync(page, "Fill in a sample");
        await PressAsync(page, "Send request", atStep: "Ask");
        await PressAsync(page, "Open the mail", atStep: "Confirm");
        await PressAsync(page, "Confirm my address", atStep: "Confirm");
        await page.GetByLabel("This is my request").CheckAsync();
        await PressAsync(page, "Continue", atStep: "Confirm");
        await PressAsync(page, "Open the mail", atStep: "Approve");
        await PressAsync(page, "Review and decide");
        await page.Locator("[value=approved]").CheckAsync();
        await page.Locator("main form .btn-primary").ClickAsync();
        await PressAsync(page, "Open the mail");
        await PressAsync(page, "Choose my password");
        await page.GetByLabel("New password").FillAsync(PagesSite.GoodPassword);
        await page.GetByLabel("Type it again").FillAsync(PagesSite.GoodPassword);
        await page.GetByLabel("Show what I type").CheckAsync();
        await Expect(page.GetByLabel("New password")).ToHaveAttributeAsync("type", "text");
        await PressAsync(page, "Set password", atStep: "Set password");
        await PressAsync(page, "Sign in with it", atStep: "Sign in");
        await page.GetByLabel("Password", new() { Exact = true }).FillAsync(PagesSite.GoodPassword);
        await PressAsync(page, "Sign in", atStep: "Sign in");

        await Expect(page.Locator("#tour")).ToContainTextAsync("That was the whole way");
        await Expect(page.Locator("main")).ToContainTextAsync("Campus lab");
        await AssertUsableAsync(page);
        foreach (var path in new[] { "/requests", "/account/reset-password", "/logout", PagesSite.EveryField })
        {
            await page.GotoAsync(path);
            await AssertUsableAsync(page);
        }

        Assert.Empty(blocked);
    }

    [Fact]
    public async Task The_other_pages_are_accessible_and_a_faulty_form_moves_the_focus_to_its_summary()
    {
        await using var browser = await TestBrowser.NewContextAsync(pages.Site.Url);
        var page = await browser.NewPageAsync();
        var blocked = NoteBlockedContent(page);
        string[] paths =
        [
            "/", "/instructions", "/forgot-password", "/reset-password?token=x", "/verify/success", "/verify/error",
            "/verify/already-verified", "/demo/clock", "/nowhere", "/request/external",
        ];
        foreach (var path in paths)
        {
            await page.GotoAsync(path);
            await AssertUsableAsync(page);
        }

        await PressAsync(page, "Send request");

        await Expect(page.GetByRole(AriaRole.Alert)).ToBeFocusedAsync();
        await AssertUsableAsync(page);
        Assert.Empty(blocked);
    }

    [Fact]
    public async Task The_mailbox_shows_new_mail_without_a_reload()
    {
        await using var browser = await TestBrowser.NewContextAsync(pages.Site.Url);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/demo/mail");

        await pages.AskAsync("arriving@example.edu");

        await Expect(page.GetByRole(AriaRole.Article)).ToContainTextAsync("arriving@example.edu");
    }

    [Fact]
    public async Task A_second_press_while_the_form_is_on_its_way_sends_nothing()
    {
        await using var browser = await TestBrowser.NewContextAsync(pages.Site.Url);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/forgot-password");

        // The last listener notes whether each press would have been sent, and holds the page where it is.
        var sent = await page.EvaluateAsync<bool[]>("""
            () => {
                const sent = [];
                addEventListener("submit", event => { sent.push(!event.defaultPrevented); event.preventDefault(); });
                const button = document.querySelector("main button");
                button.click();
                button.click();
                return sent;
            }
            """);

        Assert.Equal([true, false], sent);
        await Expect(page.Locator("main button")).ToContainClassAsync("is-busy");
    }

    [Fact]
    public async Task A_link_from_webmail_reaches_a_signed_in_page_without_a_second_sign_in()
    {
        await using var browser = await TestBrowser.NewContextAsync(pages.Site.Url);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/login");
        await page.Locator("button[value=student2]").ClickAsync();
        await page.ArrivesAsync(url => url.EndsWith("/profile", StringComparison.Ordinal));
        await page.GotoAsync($"data:text/html,<a href='{pages.Site.Url}/requests'>Open</a>");

        await page.GetByRole(AriaRole.Link).ClickAsync();

        await Expect(page.GetByRole(AriaRole.Heading, new() { Level = 1 })).ToHaveTextAsync("My requests");
    }

    [Fact]
    public async Task On_a_phone_the_menu_opens_without_script()
    {
        await using var browser = await TestBrowser.NewContextAsync(pages.Site.Url, phone: true, javaScript: false);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/login");
        await page.Locator("button[value=student2]").ClickAsync();
        var menu = page.GetByRole(AriaRole.Button, new() { Name = "Menu" });
        var requests = page.GetByRole(AriaRole.Link, new() { Name = "My requests" });
        await Expect(menu).ToBeVisibleAsync();
        await Expect(requests).ToBeHiddenAsync();

        await menu.ClickAsync();
        await requests.ClickAsync();

        await Expect(page.GetByRole(AriaRole.Heading, new() { Level = 1 })).ToHaveTextAsync("My requests");
    }

    private static List<string> NoteBlockedContent(IPage page)
    {
        var blocked = new List<string>();
        page.PageError += (_, error) => blocked.Add(error);
        page.Console += (_, message) =>
            blocked.AddRange(message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []);
        return blocked;
    }

    private static async Task PressAsync(IPage page, string text, string? atStep = null)
    {
        var control = page.Locator("#tour .tour-go, main .btn").Filter(new() { HasText = text });
        await control.WaitForAsync();
        if (atStep is not null)
        {
            await Expect(page.Locator("#tour [aria-current=step]")).ToHaveTextAsync(atStep);
            await AssertUsableAsync(page);
        }

        await control.ClickAsync();
    }

    private static async Task AssertUsableAsync(IPage page)
    {
        await page.LoadsAsync();
        await TestBrowser.AssertAccessibleAsync(page);
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{page.Url} is too wide.");
    }
}
