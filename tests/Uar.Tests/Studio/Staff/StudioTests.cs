using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Processes.Requests;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Staff;

public sealed class StudioTests(StudioSite studio) : IClassFixture<StudioSite>, IAsyncDisposable
{
    [Fact]
    public async Task A_director_goes_from_the_inbox_to_a_request_comments_and_answers()
    {
        const string Note = "Checked the roster. <script>alert(1)</script>";
        var (id, _) = await studio.AskAsync("Maya Okafor", "mokafor@example.edu");
        await studio.Site.AdvanceAsync("PT26H");
        await studio.AskAsync("<i>Tomás</i> Rivera", "trivera@example.edu");
        var page = await studio.OpenAsync("/admin", "director");
        await Expect(page.Locator("tbody a")).ToContainTextAsync(["Maya Okafor", "<i>Tomás</i> Rivera"]);
        await Expect(Link(page, "Incidents")).ToHaveCountAsync(0);
        await page.AssertUsableAsync();

        await Link(page, "Maya Okafor").ClickAsync();
        await page.Field("Note for other staff").FillAsync(Note);
        await page.Button("Add the note").ClickAsync();
        await Expect(page.Locator("#comments li")).ToContainTextAsync(Note);
        await page.AssertUsableAsync();
        await page.Outcome("Refer to faculty").CheckAsync();
        await page.Field("Comment").FillAsync(new string('x', UserText.LongestComment + 1));
        await page.SendAnswerAsync();
        await page.SaysAsync("Use at most 2000 characters");
        await Expect(page.Outcome("Refer to faculty")).ToBeCheckedAsync();
        await Expect(page.Field("Note for other staff")).ToHaveValueAsync("");
        await page.Field("Comment").FillAsync("Needs a professor's view.");
        await page.SendAnswerAsync();

        await page.SaysAsync("Dana Director answered \"referred\"");
        await page.SaysAsync("This stage is for the faculty role to answer.");
        await Expect(page.Button("Send my answer")).ToHaveCountAsync(0);
        Assert.Equal(Channels.Studio, Assert.Single(await studio.Records.DecisionsAsync(id)).Channel);
    }

    [Fact]
    public async Task An_admin_finds_other_peoples_tasks_apart_and_answers_on_their_behalf()
    {
        var (id, _) = await studio.AskAsync("Priya Nair", "pnair@example.edu");
        var page = await studio.OpenAsync("/admin", "admin");
        await page.SaysAsync("Nothing waits for you");
        await page.AssertUsableAsync();

        await Link(page, "As an admin").ClickAsync();
        await Link(page, "Priya Nair").ClickAsync();
        await page.Outcome("Approve").CheckAsync();
        await page.SendAnswerAsync();

        await page.SaysAsync("Your answer is recorded");
        Assert.Equal("the director role", Assert.Single(await studio.Records.DecisionsAsync(id)).OnBehalfOf);
    }

    [Fact]
    public async Task Search_filter_and_page_live_in_the_address()
    {
        await studio.AskAsync("Lena Hoffmann", "lena@riverside.example.org");
        await studio.SubmitAsync("Jonas Hoffmann", "jhoffmann@example.edu");
        await studio.SubmitAsync("Mira Hoffmann", "mhoffmann@example.edu");
        await studio.SubmitAsync("Omar Haddad", "ohaddad@example.edu");
        var page = await studio.OpenAsync("/admin/requests", "auditor");
        await page.AssertUsableAsync();

        await page.Field("Name, address or username").FillAsync(" HOFFMANN ");
        await page.Field("Status").SelectOptionAsync(RequestStatus.PendingVerification);
        await page.Button("Search").ClickAsync();
        await Expect(page.Locator("tbody a")).ToHaveTextAsync(["Mira Hoffmann", "Jonas Hoffmann"]);
        await page.GotoAsync($"{page.Url}&pageSize=1");
        await Link(page, "Next").ClickAsync();

        await Expect(page.Locator("tbody a")).ToHaveTextAsync(["Jonas Hoffmann"]);
        await Expect(page.Field("Status")).ToHaveValueAsync(RequestStatus.PendingVerification);
        await page.GotoAsync("/admin/requests?search=%25");
        await page.SaysAsync("No request matches");
        Assert.Equal(400, (await page.GotoAsync("/admin/requests?search=a%00"))!.Status);
    }

    [Fact]
    public async Task Revoking_takes_a_confirmation_and_ends_the_grant()
    {
        var (id, link) = await studio.AskAsync("Grace Lin", "glin@example.edu");
        await studio.DecideAsync(link, "approved", "Welcome to the lab.");
        await studio.WaitForStatusAsync(id, RequestStatus.Approved);
        var page = await studio.OpenAsync($"/admin/requests/{id}", "admin");
        await page.GetByText("End the access…").ClickAsync();
        await page.Field("Reason").FillAsync("Left the university.");
        await page.AssertUsableAsync();
        await page.Button("End the access").ClickAsync();

        await page.SaysAsync("Access ended: Left the university.");
        await Expect(page.GetByText("End the access…")).ToHaveCountAsync(0);
        Assert.Equal("ended", await studio.Records.StateOfAsync(await studio.Records.GrantOfRequestAsync(id)));
    }

    [Fact]
    public async Task An_admin_retries_one_incident_and_cancels_another_while_an_auditor_only_reads()
    {
        var mended = await studio.AskAsync("Noah Becker", "nbecker@example.edu");
        var dropped = await studio.AskAsync("Ada Mensah", "amensah@example.edu");
        await studio.Directory.TakeRoleAsync("faculty", Roles.Faculty);
        await studio.DecideAsync(mended.Link, "referred");
        await studio.DecideAsync(dropped.Link, "referred");
        await studio.Site.WaitUntilAsync(
            () => studio.Site.DbAsync(async db =>
                await db.Incidents.CountAsync(incident => incident.RequestId == mended.Id || incident.RequestId == dropped.Id) == 2),
            "both requests have an incident");
        await studio.Directory.GiveRoleAsync("faculty", Roles.Faculty);

        var auditor = await studio.OpenAsync("/admin/incidents", "auditor");
        await auditor.SaysAsync("No approver could be asked");
        await Expect(auditor.Content().Locator("form")).ToHaveCountAsync(0);

        var page = await studio.OpenAsync("/admin", "admin");
        await Link(page, "See what failed").ClickAsync();
        var incident = page.GetByRole(AriaRole.Listitem).Filter(new() { HasText = "Ada Mensah" });
        await incident.GetByText("Cancel…").ClickAsync();
        await Expect(incident.GetByText("This ends Ada Mensah's request")).ToBeVisibleAsync();
        await page.AssertUsableAsync();
        await page.Button("Cancel the request").ClickAsync();
        await page.SaysAsync("The incident is cancelled.");
        Assert.Equal(RequestStatus.Cancelled, (await studio.Records.RequestAsync(dropped.Id)).Status);

        await Link(page, "Noah Becker's request").ClickAsync();
        await page.AssertUsableAsync();
        await page.Button("Retry").ClickAsync();
        await page.SaysAsync("Trying again");
        await studio.LinkAsync("faculty", "nbecker@example.edu");
        await page.GotoAsync("/admin/incidents?show=closed");
        await Expect(incident).ToContainTextAsync("Cancelled");
    }

    [Fact]
    public async Task An_admin_resends_the_confirmation_and_rejects_before_it_comes()
    {
        const string Email = "kwatanabe@example.edu";
        var id = await studio.SubmitAsync("Kai Watanabe", Email);
        await studio.Site.WaitForMailAsync(Email, "/verify/confirm");
        var page = await studio.OpenAsync($"/admin/requests/{id}", "admin");

        await page.Button("Resend the confirmation link").ClickAsync();
        await page.SaysAsync("is on its way");
        await studio.Site.WaitForMailAsync(Email, "/verify/confirm", count: 2);
        await page.GetByText("Reject…").ClickAsync();
        await page.Field("Reason").FillAsync("Sent twice by mistake.");
        await page.AssertUsableAsync();
        await page.Button("Reject the request").ClickAsync();

        await page.SaysAsync("The request is rejected.");
        await studio.Site.WaitForMailAsync(Email, "Sent twice by mistake.");
        await Expect(page.GetByText("Admin actions")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task An_old_account_gets_an_address_while_an_admin_resends_its_link_and_finds_and_exports_the_request()
    {
        const string Email = "omar.old@example.edu";
        await studio.Site.AddOldAccountAsync("oold", name: "Omar Old");
        var holder = await studio.OpenAsync("/profile", "oold");
        await holder.Field("Campus e-mail address").FillAsync(Email);
        await holder.Button("Send me a link").ClickAsync();
        await holder.SaysAsync("Open the link that we sent");
        await holder.AssertUsableAsync();
        await studio.Site.WaitForMailAsync(Email, "/verify/confirm");

        var page = await studio.OpenAsync("/admin?tab=communications", "admin");
        await page.Field("Name, address or username").FillAsync("omar.old");
        await page.Button("Search").ClickAsync();
        await page.SaysAsync("1 found");
        await page.AssertUsableAsync();
        await page.GetByText("Omar Old").ClickAsync();
        await page.Button("Resend the confirmation link").ClickAsync();
        await page.SaysAsync("is on its way");
        await page.AssertUsableAsync();

        await holder.GotoAsync((await studio.Site.WaitForMailAsync(Email, "/verify/confirm", count: 2)).Link("/verify/confirm"));
        await holder.GetByText("This is my request").ClickAsync();
        await holder.Button("Continue").ClickAsync();
        await holder.SaysAsync("Your address is confirmed");

        await page.GotoAsync("/admin/requests?search=omar");
        await page.Locator("select[name='verified']").SelectOptionAsync("true");
        await page.Button("Search").ClickAsync();
        await page.ArrivesAsync(url => url.Contains("verified=true", StringComparison.Ordinal));
        await page.AssertUsableAsync();
        var file = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Export as CSV").ClickAsync());
        Assert.Contains(Email, Assert.Single((await File.ReadAllLinesAsync(await file.PathAsync())).Skip(1)));

        await page.GetByText("Omar Old").ClickAsync();
        await page.SaysAsync($"Approving gives the account oold the address {Email}");
        await page.GetByText("Edit the details…").ClickAsync();
        await page.Field("VPN name").FillAsync("omar.vpn");
        await page.AssertUsableAsync();
        await page.Button("Save the details").ClickAsync();
        await page.SaysAsync("The details are saved");
        await studio.DecideAsync(await studio.LinkAsync("director", Email), "approved");
        await studio.Site.WaitForMailAsync(Email, "Use your existing account");
        Assert.Equal(Email, (await studio.Directory.AccountAsync("oold")).Email);
        Assert.Contains(await studio.Records.VpnRecordsAsync(), record => record.Username == "omar.vpn");
    }

    [Fact]
    public async Task An_admin_mends_a_username_that_was_taken_meanwhile_and_resends_mails()
    {
        const string Email = "sofia@riverside.example.org";
        var (id, link) = await studio.AskAsync("Sofia Marino", Email);
        var page = await studio.OpenAsync($"/admin/requests/{id}", "admin");
        await page.Button("Mail the approvers again").ClickAsync();
        await page.SaysAsync("gets a new mail");
        await studio.Site.WaitForMailAsync("director@example.edu", Email, count: 2);
        await studio.DecideAsync(link, "approved");
        var taken = (await studio.Records.RequestAsync(id)).Username!;
        await studio.Directory.AddUserAsync(taken, name: "Another Person", enabled: false);
        await studio.DecideAsync(await studio.LinkAsync("faculty", Email), "approved");
        await studio.Site.WaitUntilAsync(
            () => studio.Site.DbAsync(db => db.Incidents.AnyAsync(each => each.RequestId == id)), "an incident");

        await page.ReloadAsync();
        await page.AssertUsableAsync();
        await page.Field("Username of the new account").FillAsync("sofia.m");
        await page.Button("Save the username").ClickAsync();
        await page.SaysAsync("The username is saved");
        await page.Button("Retry").ClickAsync();
        await page.SaysAsync("Trying again");
        await studio.WaitForStatusAsync(id, RequestStatus.Approved);
        await studio.Site.WaitForMailAsync(Email, "sofia.m");

        await page.ReloadAsync();
        await page.Button("Resend the password link").ClickAsync();
        await studio.Site.WaitForMailAsync(Email, "/account/activate", count: 2);
    }

    [Fact]
    public async Task An_auditor_reads_a_request_but_has_no_form_and_cannot_post_one()
    {
        var (id, _) = await studio.AskAsync("Ivan Petrov", "ipetrov@example.edu");
        var auditor = await studio.Site.SignInAsync("auditor");
        var taskId = (await studio.Site.DbAsync(db => db.Tasks.SingleAsync(task => task.RequestId == id && task.ClosedAt == null))).Id;

        var html = (await auditor.GetAsync($"/admin/requests/{id}")).Expect(200).Text;

        Assert.Contains("ipetrov@example.edu", html);
        Assert.DoesNotMatch("handler=(?!Export)", html);
        var token = Regex.Match(html, "__RequestVerificationToken[^>]*value=\"([^\"]+)").Groups[1].Value;
        auditor.CsrfToken = null;
        foreach (var handler in new[] { "Comment", "Resend&mail=Approvers", "Terms", $"Decide&task={taskId}" })
        {
            using var form = new FormUrlEncodedContent(
                [new("outcome", "approved"), new("comment", "Fine"), new("__RequestVerificationToken", token)]);
            (await auditor.PostAsync($"/admin/requests/{id}?handler={handler}", form)).Expect(403);
        }

        Assert.Empty(await studio.Records.DecisionsAsync(id));
    }

    [Fact]
    public async Task The_studio_is_closed_to_strangers_and_students_and_a_request_to_staff_who_were_not_asked()
    {
        var (id, _) = await studio.AskAsync("Jun Chen", "jchen@example.edu");
        var (student, faculty) = (await studio.Site.SignInAsync("student"), await studio.Site.SignInAsync("faculty"));

        foreach (var path in new[] { "/admin", "/admin/requests", $"/admin/requests/{id}", "/admin/incidents" })
        {
            Assert.StartsWith("/login?redirect=", (await studio.Site.NewClient().GetAsync(path)).Expect(302).Header("Location"));
            (await student.GetAsync(path)).Expect(403);
        }

        (await faculty.GetAsync($"/admin/requests/{id}")).Expect(403);
        (await faculty.GetAsync("/admin/incidents")).Expect(403);
        Assert.DoesNotContain("Jun Chen", (await faculty.GetAsync("/admin/requests")).Expect(200).Text);
    }

    public async ValueTask DisposeAsync() => await studio.ClosePagesAsync();

    private static ILocator Link(IPage page, string name) => page.GetByRole(AriaRole.Link, new() { Name = name });
}
