using Uar.Core.Processes.Requests;

namespace Uar.Tests.Server.Pages;

[Collection(nameof(PagesSite))]
public sealed class MailedLinkTests(PagesSite pages)
{
    [Fact]
    public async Task A_mail_scanner_neither_confirms_an_address_nor_spends_the_link()
    {
        const string Email = "scanned@example.edu";
        var link = await pages.AskAsync(Email);

        (await pages.Site.NewClient().SendAsync(HttpMethod.Head, link)).Expect(200);
        (await pages.Site.NewClient().PostAsync(link)).Expect(400);
        var page = (await pages.OpenAsync(link)).Expect(200);
        Assert.Empty(page.Document.QuerySelectorAll("main [checked], main button[name], main button[formaction]"));
        Assert.NotNull((await page.SubmitAsync()).Expect(400).MessageAt("answer"));
        (await page.SubmitAsync(("answer", "mine"), ("answer", "not-mine"))).Expect(400);
        Assert.Equal(RequestStatus.PendingVerification, (await pages.RequestOfAsync(Email)).Status);

        var status = await (await pages.OpenAsync(link)).SubmitAsync(("answer", "mine"));

        Assert.StartsWith("/status?token=", status.Url);
        Assert.Contains("Student director", status.One("main [aria-current=step]").TextContent);
        Assert.Equal("/verify/already-verified", (await pages.OpenAsync(link)).Url);
    }

    [Fact]
    public async Task Someone_who_did_not_ask_ends_the_request_and_the_link_then_says_so()
    {
        var link = await pages.AskAsync("not.me@example.edu");

        await (await pages.OpenAsync(link)).SubmitAsync(("answer", "not-mine"));

        Assert.Equal(RequestStatus.Withdrawn, (await pages.RequestOfAsync("not.me@example.edu")).Status);
        var later = await pages.OpenAsync(link);
        Assert.Equal("/verify/error", later.Url);
        Assert.Contains("This request has ended", later.Text);
    }

    [Fact]
    public async Task A_link_opened_without_the_session_cookie_works_when_it_is_posted_with_it()
    {
        var page = await pages.OpenAsync(await pages.AskAsync("webmail@example.edu"));
        await page.Client.SignInAsync("sponsor");

        (await page.PostAsync([("answer", "mine")], from: "same-site")).Expect(400);
        (await page.PostAsync([("answer", "mine")])).Expect(302);

        Assert.NotNull((await pages.RequestOfAsync("webmail@example.edu")).VerifiedAt);
    }

    [Fact]
    public async Task Withdrawing_takes_a_tick_and_not_only_a_submit()
    {
        var status = await pages.ConfirmAsync("leaver@example.edu");

        var blind = (await status.SubmitAsync()).Expect(400);
        Assert.Null((await pages.RequestOfAsync("leaver@example.edu")).ClosedAt);
        var after = await blind.SubmitAsync(("sure", "true"));

        Assert.Equal("Withdrawn", after.One(".state").TextContent);
        Assert.Null(after.Document.QuerySelector("main form"));
    }

    [Fact]
    public async Task A_refused_password_is_explained_and_the_link_still_works_once()
    {
        var link = await pages.ApproveAsync("picky@example.edu");
        var form = await pages.OpenAsync(link);

        var differing = (await form.SubmitAsync(("newPassword", PagesSite.GoodPassword), ("confirmPassword", "other"))).Expect(400);
        Assert.Contains("differ", differing.MessageAt("confirmPassword"));
        Assert.DoesNotContain(PagesSite.GoodPassword, differing.Reply.Text);
        Assert.Contains("at least 12", (await SetAsync(form, "Short-1")).Expect(400).MessageAt("newPassword"));
        var refused = (await SetAsync(form, "My-name-is-picky-1")).Expect(400);
        Assert.Contains("does not contain your username", refused.MessageAt("newPassword"));

        Assert.Equal("picky", (await SetAsync(refused, PagesSite.GoodPassword)).One("main strong").TextContent);
        await pages.Site.SignInAsync("picky", PagesSite.GoodPassword);
        Assert.Equal("Get a new link", (await pages.OpenAsync(link)).Expect(410).One("main a[href='/forgot-password']").TextContent);
    }

    [Fact]
    public async Task A_forgotten_password_is_reset_by_mail_and_an_unknown_address_reads_the_same()
    {
        await pages.MakeAccountAsync("forgetful");
        var form = await pages.OpenAsync("/forgot-password");

        var known = await form.SubmitAsync(("email", "forgetful@example.edu"));
        var unknown = await form.SubmitAsync(("email", "nobody@example.edu"));
        var link = (await pages.Site.WaitForMailAsync("forgetful@example.edu", "/reset-password")).Link("/reset-password");
        var login = await SetAsync(await pages.OpenAsync(link), "Quite-another-1357");

        Assert.Equal(known.Text.Replace("forgetful", "nobody", StringComparison.Ordinal), unknown.Text);
        var profile = await login.SubmitAsync(("password", "Quite-another-1357"));
        Assert.Equal("/profile", profile.Expect(200).Url);

        await (await Visit.OpenAsync(profile.Client, "/account/reset-password")).SubmitAsync();
        await pages.Site.WaitForMailAsync("forgetful@example.edu", "/reset-password", count: 2);
    }

    [Fact]
    public async Task Markup_in_a_name_stays_text_on_every_page_that_shows_it()
    {
        const string Name = "<img src=x> \"><b>{{ 7 | times: 7 }}</b>";
        var confirm = await pages.OpenAsync(await pages.AskAsync("marked@example.edu", Name));
        var status = await confirm.SubmitAsync(("answer", "mine"));
        await pages.Site.WaitForMailAsync("director@example.edu", "marked@example.edu");
        var mail = await pages.OpenAsync("/demo/mail");
        var faulty = await (await pages.OpenAsync("/request/internal")).SubmitAsync(("name", Name), ("eventReason", $"</textarea>{Name}"));
        await pages.MakeAccountAsync("marked2", Name);
        var profile = await Visit.OpenAsync(await pages.Site.SignInAsync("marked2", PagesSite.GoodPassword), "/profile");

        Assert.Equal(Name, faulty.ValueOf("name"));
        Assert.All([confirm, status, mail, faulty, profile], page =>
        {
            Assert.Contains(Name, page.Text);
            Assert.Empty(page.Document.QuerySelectorAll("main img, main b"));
        });
    }

    private static Task<Visit> SetAsync(Visit form, string password) =>
        form.SubmitAsync(("newPassword", password), ("confirmPassword", password));
}
