using System.Collections.Concurrent;
using Microsoft.Playwright;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.People.ApiClients;

public sealed class ClientPageTests
{
    [Fact]
    public async Task An_admin_adds_a_client_and_tries_it_in_the_reference()
    {
        await using var site = await TestSite.StartAsync();
        var form = await Visit.OpenAsync(await site.SignInAsync("admin"), "/admin/clients");
        form = (await form.SubmitAsync(("name", "help desk"), ("purpose", "Tickets"))).Expect(400);
        Assert.Contains("hyphens", form.MessageAt("name"));
        Assert.Equal("Tickets", form.ValueOf("purpose"));
        var secret = (await form.SubmitAsync(("name", "desk"), ("scopes", "grants.read"))).Expect(200).One("#secret").TextContent;
        Assert.Contains("taken", (await form.SubmitAsync(("name", "desk"), ("scopes", "audit.read"))).Expect(400).MessageAt("name"));

        var seen = (await Visit.OpenAsync(await site.SignInAsync("auditor"), "/admin/clients")).Expect(200);
        Assert.Contains("Tickets", seen.Text);
        Assert.DoesNotContain(secret, seen.Reply.Text);
        Assert.Null(seen.Document.QuerySelector("main form"));

        await using var browser = await TestBrowser.NewContextAsync(site.Url);
        var (page, faults) = (await browser.NewPageAsync(), new ConcurrentBag<string>());
        page.Console += (_, line) => Note(line.Type == "error", line.Text);
        page.Request += (_, call) => Note(call.Url.StartsWith("http", StringComparison.Ordinal) && !call.Url.Contains(site.Url), call.Url);
        await page.GotoAsync(seen.One("a[href='/api-reference']").GetAttribute("href")!);
        await page.Locator(".reference-tools .authorize").ClickAsync();
        await page.GetByLabel("client_id").FillAsync("desk");
        await page.GetByLabel("client_secret").FillAsync(secret);
        await page.GetByLabel("Apply given OAuth2 credentials").ClickAsync();
        await page.GetByLabel("Remove authorization").WaitForAsync();
        await page.Locator(".close-modal").ClickAsync();
        await page.Locator(".operation-filter-input").FillAsync("Grants");
        await page.Locator("[data-path='/api/grants']").ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Try it out" }).ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Execute" }).ClickAsync();
        await Expect(page.Locator(".live-responses-table")).ToContainTextAsync("\"total\": 0", new() { Timeout = 30_000 });
        Assert.Empty(faults);

        void Note(bool isFault, string text)
        {
            if (isFault)
            {
                faults.Add(text);
            }
        }
    }
}
