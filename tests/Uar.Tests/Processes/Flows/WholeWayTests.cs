using System.Text.Json;
using Microsoft.Playwright;
using Uar.Core.Platform.HumanChecks;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Processes.Flows;

/// <summary>From the form to a sign-in, in a browser, by the links in the mails.</summary>
public sealed class WholeWayTests
{
    private const string Password = "Tr1cky-Enough-Pass!";

    [Fact]
    public async Task Both_flows_end_in_an_LDAP_bind_on_PostgreSQL_Samba_and_SMTP()
    {
        await using var turnstile = await FakeTurnstile.StartAsync();
        await using var campus = await Campus.StartRealAsync(more: turnstile.Variables);
        async Task<string> LinkAsync(string to, string about, string path)
        {
            var mail = await Eventually.FoundAsync(() => Task.FromResult(
                campus.Smtp.To(to).LastOrDefault(each => each.TextBody!.Contains(path, StringComparison.Ordinal)
                    && each.TextBody.Contains(about, StringComparison.Ordinal))));
            var link = new TestMail(to, mail.Subject!, mail.TextBody!, mail.HtmlBody!).Link(path);
            Assert.Contains($"href=\"{link}\"", mail.HtmlBody);
            return link;
        }

        foreach (var form in new[] { "internal", "external" })
        {
            var username = await WalkAsync(campus, form, LinkAsync, turnstile);

            Assert.True(campus.Domain.CanBind(username, Password));
            var dn = Assert.Single(campus.Domain.FindUsers($"(sAMAccountName={username})"));
            await Eventually.PassesAsync(() => Task.Run(() => Assert.Equal(
                [$"CN=lab-{form}", "CN=lab-users"], campus.Domain.Read(dn, "memberOf").Select(group => group.Split(',')[0]).Order())));
            Assert.Equal(form == "external", campus.Domain.Read(dn, "accountExpires") is not (["0"] or ["9223372036854775807"]));
        }

        Assert.Equal(4, turnstile.Calls.Count);
    }

    [Fact]
    public async Task Both_flows_end_in_a_sign_in_on_the_embedded_defaults()
    {
        await using var campus = await Campus.StartAsync();
        Task<string> LinkAsync(string to, string about, string path) => Eventually.FoundAsync(async () =>
            (await campus.Stranger.GetAsync($"/api/demo/mail?to={to}")).Json["items"]
                .Deserialize<List<TestMail>>(JsonSerializerOptions.Web)!
            .LastOrDefault(mail => mail.Mentions(path) && mail.Mentions(about))?.Link(path));

        await WalkAsync(campus, "internal", LinkAsync, turnstile: null);
        await WalkAsync(campus, "external", LinkAsync, turnstile: null);

        Assert.Equal(["External", "Limited"], (await campus.Records.VpnRecordsAsync()).Select(record => record.PortalType).Order());
    }

    private static async Task<string> WalkAsync(
        Campus campus, string form, Func<string, string, string, Task<string>> linkAsync, FakeTurnstile? turnstile)
    {
        var username = campus.Username(form == "internal" ? "ada" : "grace");
        var email = form == "internal" ? $"{username}@example.edu" : $"{username}@elsewhere.org";
        await using var requester = await TestBrowser.NewContextAsync(campus.Site.Url);
        await ServeWidgetAsync(requester, turnstile);
        var page = await requester.NewPageAsync();

        await page.GotoAsync($"/request/{form}");
        await page.GetByLabel("Full name").FillAsync(username);
        await page.GetByLabel("e-mail address").FillAsync($" {email.ToUpperInvariant()} ");
        if (form == "external")
        {
            await page.Locator("[name=institution]").FillAsync("Naval Computation Project");
            await page.Locator("[name=eventReason]").FillAsync("A compiler workshop");
        }

        await PressAsync(page, "Send request");
        await page.GotoAsync(await linkAsync(email, "", "/verify/"));
        await page.GetByLabel("This is my request").CheckAsync();
        await PressAsync(page, "Continue");
        await Expect(page.Locator("main")).ToContainTextAsync("Waiting for a student director");
        Assert.False(await campus.HasAccountAsync(email));

        foreach (var approver in form == "internal" ? ["director"] : new[] { "director", "faculty" })
        {
            await using var phone = await TestBrowser.NewContextAsync(campus.Site.Url, phone: true);
            var decide = await phone.NewPageAsync();
            await decide.GotoAsync(await linkAsync($"{approver}@example.edu", email, "/decide"));
            await decide.Locator("[value=approved]").CheckAsync();
            await decide.Locator("main form .btn-primary").ClickAsync();
            await Expect(decide.Locator("[value=approved]")).ToHaveCountAsync(0);
        }

        await campus.SettleAsync();
        await page.GotoAsync(await linkAsync(email, username, "/account/activate"));
        await page.GetByLabel("New password").FillAsync(Password);
        await page.GetByLabel("Type it again").FillAsync(Password);
        await PressAsync(page, "Set password");

        await page.GotoAsync("/login");
        await page.GetByLabel("Username").FillAsync(username);
        await page.GetByLabel("Password", new() { Exact = true }).FillAsync(Password);
        await PressAsync(page, "Sign in");
        await page.GotoAsync("/profile");
        await Expect(page.Locator("main")).ToContainTextAsync(form == "internal" ? "Campus lab" : "Guest lab");
        return username;
    }

    private static async Task PressAsync(IPage page, string button)
    {
        var before = page.Url;
        await page.Locator("main").GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();
        await page.ArrivesAsync(url => url != before);
    }

    /// <summary>Answers the request for Cloudflare's script inside the browser, with one that fills the field as the widget does.</summary>
    private static async Task ServeWidgetAsync(IBrowserContext browser, FakeTurnstile? turnstile)
    {
        if (turnstile is null)
        {
            return;
        }

        await browser.RouteAsync("https://challenges.cloudflare.com/**", route => route.FulfillAsync(new()
        {
            ContentType = "text/javascript",
            Body = $$"""
                const tokens = { "{{HumanCheckActions.Request}}": "{{turnstile.Issue(HumanCheckActions.Request)}}",
                                 "{{HumanCheckActions.SignIn}}": "{{turnstile.Issue(HumanCheckActions.SignIn)}}" };
                const widget = document.querySelector(".cf-turnstile");
                const field = { type: "hidden", name: widget.dataset.responseFieldName, value: tokens[widget.dataset.action] };
                widget.append(Object.assign(document.createElement("input"), field));
                """,
        }));
    }
}
