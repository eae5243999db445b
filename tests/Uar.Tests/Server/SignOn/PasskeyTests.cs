using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Tests.Access.Policies;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Server.SignOn;

public sealed class PasskeyTests
{
    [Fact]
    public async Task A_stage_that_demands_a_passkey_takes_nothing_less_and_a_lost_one_is_replaced_on_record()
    {
        await using var campus = await Campus.StartAsync();
        var site = campus.Site;
        (await campus.OfferAsync("vault", "stages: [{name: 'guard', approvers: ['role:approver'], requirePasskey: true}]")).Expect(201);
        var id = await campus.RequestAsync("student", "vault");
        var link = (await site.WaitForMailAsync("approver@example.edu", "/decide")).Link("/decide");
        (await campus.Stranger.GetAsync(link)).Expect(401);
        Assert.Contains("needs your passkey", (await campus.DecideAsync("approver", id)).Expect(403).Text);
        (await campus.DecideAsync("admin", id)).Expect(403);
        (await campus.Stranger.PostAsync($"/api/profile/passkeys/options?token={link.Split('=')[1]}")).Expect(401);

        // A passkey needs a host name.
        var origin = site.Url.Replace("127.0.0.1", "localhost");
        await using var browser = await TestBrowser.NewContextAsync(origin);
        var page = await browser.NewPageAsync();
        var device = await browser.NewCDPSessionAsync(page);
        await device.SendAsync("WebAuthn.enable");
        var options = new
        {
            protocol = "ctap2",
            transport = "internal",
            hasResidentKey = true,
            hasUserVerification = true,
            isUserVerified = true,
        };
        await device.SendAsync("WebAuthn.addVirtualAuthenticator", new() { ["options"] = options });
        async Task SignInAsync(string to)
        {
            await page.GotoAsync($"/login?redirect={to}");
            await page.Locator("button[value='approver']").ClickAsync();
            await page.ArrivesAsync(origin + to);
        }

        await SignInAsync("/profile");
        await page.Field("Name for a new passkey").FillAsync("<b>Laptop</b>");
        await page.Button("Add a passkey").ClickAsync();
        await page.SaysAsync("Use a passkey that you have, before you add or remove one");
        await page.AssertUsableAsync();
        await site.WaitForMailAsync("approver@example.edu", "“<b>Laptop</b>” was added");

        await page.GotoAsync(link.Replace(site.Url, origin));
        await page.Outcome("Approve").CheckAsync();
        var shown = await page.RunAndWaitForRequestAsync(() => page.Button("Use my passkey").ClickAsync(), "**/api/auth/passkey");
        await page.SaysAsync("You can approve for the next ten minutes");
        await page.SendAnswerAsync();
        await campus.WaitForStatusAsync(id, "approved");
        var key = await site.DbAsync(db => db.Passkeys.SingleAsync());
        Assert.Equal(
            key.Id,
            await site.DbAsync(db => db.Decisions.Where(each => each.RequestId == id).Select(each => each.PasskeyId).SingleAsync()));

        // Even with the browser's challenge, and from an authenticator that does not count, an answer works once.
        await site.DbAsync(db => db.Passkeys.ExecuteUpdateAsync(set => set.SetProperty(each => each.SignCount, 0)));
        var thief = site.NewClient();
        var challenge = (await shown.AllHeadersAsync())["cookie"].Split("; ")
            .Single(each => each.StartsWith("uar_passkey", StringComparison.Ordinal));
        Assert.Contains("could not confirm", (await thief.PostTextAsync("/api/auth/passkey", shown.PostData!)).Expect(400).Text);
        thief.Cookies.SetCookies(new Uri(site.Url), challenge);
        Assert.Contains("used already", (await thief.PostTextAsync("/api/auth/passkey", shown.PostData!)).Expect(400).Text);

        var next = await campus.RequestAsync("student2", "vault");
        await browser.ClearCookiesAsync();
        await page.GotoAsync($"/login?redirect=/admin/requests/{next}");
        await page.Button("Use a passkey").ClickAsync();
        await page.ArrivesAsync($"{origin}/admin/requests/{next}");
        await Assertions.Expect(page.Button("Use my passkey")).ToHaveCountAsync(0);
        await site.AdvanceAsync("PT11M");
        await page.Outcome("Approve").CheckAsync();
        await page.SendAnswerAsync();
        await page.SaysAsync("This approval needs your passkey");

        // It is lost. The password alone neither removes it nor adds another.
        var approver = await site.SignInAsync("approver");
        (await approver.PostAsync("/api/profile/passkeys/options")).Expect(403);
        (await approver.DeleteAsync($"/api/profile/passkeys/{key.Id}")).Expect(403);
        var admin = await campus.As("admin");
        (await admin.PostAsync($"/api/people/{key.PersonId}/reset-passkeys", new { })).Expect(400);
        (await admin.PostAsync($"/api/people/{key.PersonId}/reset-passkeys", new { reason = "Lost; seen in person" })).Expect(200);
        (await approver.GetAsync("/api/profile/passkeys")).Expect(401);
        Assert.Contains("Lost; seen in person", (await admin.GetAsync("/api/audit?type=passkey.reset")).Expect(200).Text);
        await page.GotoAsync("/login");
        await page.Button("Use a passkey").ClickAsync();
        await page.SaysAsync("This passkey is not known here");
        await SignInAsync("/profile");
        await page.Button("Add a passkey").ClickAsync();
        await site.WaitForMailAsync("approver@example.edu", "“Passkey” was added");
    }

    [Fact]
    public async Task Neither_an_old_session_nor_a_password_from_a_mailed_link_adds_a_passkey()
    {
        await using var campus = await Campus.StartAsync();
        async Task<Reply> BeginAsync(string password) =>
            await (await campus.Site.SignInAsync("ada", password)).PostAsync("/api/profile/passkeys/options");
        (await campus.ActivateAsync(await campus.AdmitAsync("ada@example.edu"), "Tr1cky-Enough-Pass!")).Expect(200);
        Assert.Contains("administrator has to allow", (await BeginAsync("Tr1cky-Enough-Pass!")).Expect(403).Text);

        await UarProcess.RunAsync(0, campus.Site.DataFolder, $"admin reset-passkeys ada --reason Phoned --data {campus.Site.DataFolder}");
        var ada = await campus.Site.SignInAsync("ada", "Tr1cky-Enough-Pass!");
        (await ada.PostAsync("/api/profile/passkeys/options")).Expect(200);
        (await ada.PostAsync("/api/profile/passkeys", new { credential = new { id = "made-up" } })).Expect(400);
        await campus.Site.AdvanceAsync("PT11M");
        Assert.Contains("sign in again", (await ada.PostAsync("/api/profile/passkeys/options")).Expect(403).Text);

        await (await Visit.OpenAsync(campus.Stranger, "/forgot-password")).SubmitAsync(("email", "ada@example.edu"));
        var token = (await campus.Site.WaitForMailAsync("ada@example.edu", "/reset-password")).Token;
        (await campus.Stranger.PostAsync("/api/auth/reset-password", new { token, newPassword = "An0ther-Good-Pass!" })).Expect(200);
        (await BeginAsync("An0ther-Good-Pass!")).Expect(403);
    }
}
