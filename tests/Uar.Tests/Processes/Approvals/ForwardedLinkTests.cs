using Microsoft.Playwright;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Approvals;

public sealed class ForwardedLinkTests
{
    private static readonly (string, string) Approve = ("outcome", "approved");

    [Fact]
    public async Task Signed_in_as_the_requester_an_approvers_link_decides_nothing_and_still_works_for_the_approver()
    {
        await using var campus = await Campus.StartAsync();
        var id = await campus.AskAsAsync(
            "student", "temporary", new { resource = "prod-read", purpose = "Logs", justification = "A fault", duration = "PT4H" });
        var link = await campus.LinkOfAsync("approver");

        var page = (await Visit.OpenAsync(await campus.As("student"), link)).Expect(403);
        Assert.Contains("You cannot decide your own request.", page.Text);
        Assert.Contains("signed in as student", page.Text);
        Assert.Null(page.Document.QuerySelector("form.decision"));

        // The form may also have been opened before the sign-in.
        var browser = campus.Site.NewClient();
        var form = (await Visit.OpenAsync(browser, link)).Expect(200);
        await browser.SignInAsync("student");
        Assert.Contains("You cannot decide your own request.", (await form.SubmitAsync(Approve)).Expect(403).Text);
        Assert.Equal("1", await campus.InboxSizeAsync("approver"));
        var refusals = await (await campus.As("admin")).GetAsync("/api/audit?type=access.refused&actor=student");
        Assert.Contains("your own request", refusals.Expect(200).Text);

        (await (await Visit.OpenAsync(await campus.As("approver"), link)).SubmitAsync(Approve)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
    }

    [Fact]
    public async Task A_click_in_webmail_brings_no_session_cookie_and_still_shows_the_requester_nothing_and_the_approver_the_form()
    {
        await using var campus = await Campus.StartAsync();
        await campus.AskAsAsync(
            "student", "temporary", new { resource = "prod-read", purpose = "Logs", justification = "A fault", duration = "PT4H" });
        var link = await campus.LinkOfAsync("approver");
        await using var browser = await TestBrowser.NewContextAsync();
        await browser.RouteAsync("http://localhost/inbox", route => route.FulfillAsync(
            new() { ContentType = "text/html", Body = $"<a href='{link}'>Answer</a>" }));
        var page = await browser.NewPageAsync();
        async Task ClickAsync()
        {
            await page.GotoAsync("http://localhost/inbox");
            await page.GetByText("Answer").ClickAsync();
        }

        await ClickAsync();
        await page.SaysAsync("Sam Student asks for");

        await TestBrowser.ShareSessionAsync(browser, await campus.As("student"));
        await browser.AddCookiesAsync((await browser.CookiesAsync()).Select(cookie => new Cookie
        {
            Name = cookie.Name,
            Value = cookie.Value,
            Url = campus.Site.Url,
            SameSite = SameSiteAttribute.Strict,
        }));
        await ClickAsync();
        await page.SaysAsync("You cannot decide your own request.");
        await page.AssertUsableAsync();
    }

    [Fact]
    public async Task Another_approvers_link_gives_nobody_a_second_answer_or_a_request_from_their_own_address()
    {
        await using var campus = await Campus.StartAsync();
        var director = await campus.As("director");
        async Task<string> RefusalAsync(string link) => (await Visit.OpenAsync(director, link)).Expect(403).Text;

        var guest = await campus.AskAndConfirmAsync("guest@elsewhere.org");
        var colleagues = await campus.LinkOfAsync("director2");
        (await Visit.OpenAsync(director, colleagues)).Expect(200);
        (await campus.DecideAsync("director", guest)).Expect(200);
        Assert.Contains("already decided another stage", await RefusalAsync(await campus.LinkOfAsync("faculty")));

        await campus.AskAndConfirmAsync("director+lab@example.edu");
        Assert.Contains("your own request", await RefusalAsync(await campus.LinkOfAsync("director2", count: 2)));

        await campus.PublishAsync(ApprovalJourneys.OneStage("pair", "role:director", quorum: 2).ToString());
        var pair = await campus.AskAsAsync("student", "pair");
        var second = await campus.LinkOfAsync("director2", count: 3);
        (await campus.DecideAsync("director", pair)).Expect(200);
        Assert.Contains("already answered", await RefusalAsync(second));
    }
}
