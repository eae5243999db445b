using System.Globalization;
using Microsoft.Playwright;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Requests;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Staff;

public sealed class DecideLinkTests(StudioSite studio) : IClassFixture<StudioSite>, IAsyncDisposable
{
    [Fact]
    public async Task Two_taps_on_a_phone_approve_and_give_the_holder_no_session()
    {
        var (id, link) = await studio.AskAsync("Maya Okafor", "mokafor@example.edu");
        var page = await studio.OpenAsync(link, phone: true);
        await page.SaysAsync("Maya Okafor asks for");
        await page.SaysAsync("Lab work for the network security course");
        await Expect(page.Outcome("Approve")).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(page.Locator(".decision-send")).ToHaveCSSAsync("position", "static");
        await page.AssertUsableAsync();

        await page.Outcome("Approve").TapAsync();
        await Expect(page.Button("Send my answer")).ToBeInViewportAsync(new() { Ratio = 1 });
        await page.Button("Send my answer").TapAsync();

        await page.SaysAsync("You answered \"approved\"");
        await page.AssertUsableAsync();
        var decision = Assert.Single(await studio.Records.DecisionsAsync(id));
        Assert.Equal(("director", Channels.Link), (decision.Decider, decision.Channel));
        await studio.WaitForStatusAsync(id, RequestStatus.Approved);
        await page.GotoAsync($"/admin/requests/{id}");
        Assert.StartsWith("/login", new Uri(page.Url).AbsolutePath);
    }

    [Fact]
    public async Task A_mail_scanner_decides_nothing_and_leaves_the_link_working()
    {
        var (id, link) = await studio.AskAsync("Tomás Rivera", "trivera@example.edu");
        var scanner = studio.Site.NewClient();
        (await scanner.SendAsync(HttpMethod.Head, link)).Expect(200);
        (await scanner.GetAsync($"{link}&outcome=approved")).Expect(200);
        (await scanner.PostAsync(link)).Expect(400);

        var page = await studio.OpenAsync(link);
        await page.WaitForLoadStateAsync(LoadState.NetworkIdle);
        await Expect(page.Locator("input:checked, button[name], button[value]")).ToHaveCountAsync(0);
        await page.SendAnswerAsync();
        await page.EvaluateAsync("document.querySelector('form.decision').submit()");

        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Choose one");
        Assert.Empty(await studio.Records.DecisionsAsync(id));
        await page.Outcome("Refer to faculty").CheckAsync();
        await page.SendAnswerAsync();
        await page.SaysAsync("You answered \"referred\"");
    }

    [Fact]
    public async Task A_fault_brings_back_all_that_was_typed()
    {
        var (id, link) = await studio.AskAsync("Priya Nair", "pnair@example.edu");
        var lastDay = studio.Site.Clock.GetUtcNow().AddDays(20).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        var page = await studio.OpenAsync(link);
        await page.Outcome("Reject").CheckAsync();
        await page.SendAnswerAsync();
        await Expect(page.Field("Comment")).ToHaveAttributeAsync("aria-invalid", "true");
        await Expect(page.Outcome("Reject")).ToBeCheckedAsync();

        await page.Outcome("Approve").CheckAsync();
        await page.Field("Comment").FillAsync("Welcome to the lab.");
        await page.GetByText("Change the account or end date").ClickAsync();
        await page.Field("Username of the new account").FillAsync("student");
        await page.Field("Last day of access").FillAsync(lastDay);
        await page.SendAnswerAsync();

        await page.SaysAsync("The name 'student' is taken.");
        await Expect(page.Outcome("Approve")).ToBeCheckedAsync();
        await Expect(page.Field("Comment")).ToHaveValueAsync("Welcome to the lab.");
        await Expect(page.Field("Last day of access")).ToHaveValueAsync(lastDay);
        await page.AssertUsableAsync();
        await page.Field("Username of the new account").FillAsync("priya");
        await page.SendAnswerAsync();
        await page.SaysAsync("Your answer is recorded");
        var request = await studio.Records.PortalRequestAsync(id);
        Assert.Equal("priya", (string?)request["ldapUsername"]);
        var end = (DateTimeOffset)request["accountExpiresAt"]!;
        Assert.Equal(lastDay, end.AddTicks(-1).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture));
    }

    [Fact]
    public async Task An_untouched_end_date_is_no_change_and_faculty_read_the_directors_comment_as_text()
    {
        const string Comment = "I know her coach. <b>{{ site.name }}</b>";
        var (id, link) = await studio.AskAsync("Lena Hoffmann", "lena@riverside.example.org", "<img src=x> Regional cyber defence contest");
        var page = await studio.OpenAsync(link);
        await page.SaysAsync("Next: Faculty review");
        await Expect(page.Field("Last day of access")).Not.ToHaveValueAsync("");
        await page.Outcome("Approve").CheckAsync();
        await page.Field("Comment").FillAsync(Comment);
        await page.SendAnswerAsync();
        await page.SaysAsync("Your answer is recorded");
        Assert.Null((await studio.Records.PortalRequestAsync(id))["accountExpiresAt"]);

        await page.GotoAsync(await studio.LinkAsync("faculty", "lena@riverside.example.org"));

        await page.SaysAsync(Comment);
        await page.SaysAsync("<img src=x> Regional");
        await Expect(page.Outcome("Return to the director")).ToBeVisibleAsync();
        await page.AssertUsableAsync();
    }

    [Fact]
    public async Task A_proposal_to_link_an_account_is_said_before_the_choices()
    {
        await studio.Directory.AddUserAsync("jchen", name: "Jun Chen");
        var (id, link) = await studio.AskAsync("Jun Chen", "jchen@example.edu");
        var page = await studio.OpenAsync(link, phone: true);

        await Expect(page.GetByText("Approving links the existing account jchen")).ToBeInViewportAsync();
        await page.AssertUsableAsync();
        await page.Outcome("Approve").TapAsync();
        await page.SendAnswerAsync();

        await page.SaysAsync("Your answer is recorded");
        Assert.Equal("jchen", (string?)(await studio.Records.PortalRequestAsync(id))["linkedAdUsername"]);
    }

    [Fact]
    public async Task The_slower_approver_is_told_who_answered_and_keeps_their_comment()
    {
        var (id, link) = await studio.AskAsync("Omar Haddad", "ohaddad@example.edu");
        var slower = await studio.LinkAsync("director2", "ohaddad@example.edu");
        var page = await studio.OpenAsync(slower);
        await page.Outcome("Reject").CheckAsync();
        await page.Field("Comment").FillAsync("Not enrolled this term.");
        await studio.DecideAsync(link, "approved");

        await page.SendAnswerAsync();

        await page.SaysAsync("Dana Director (director) answered \"approved\" on");
        await page.SaysAsync("Not enrolled this term.");
        await page.AssertUsableAsync();
        Assert.Single(await studio.Records.DecisionsAsync(id));
        Assert.Contains("Dana Director", (await studio.Site.NewClient().GetAsync(slower)).Expect(200).Text);
    }

    [Fact]
    public async Task An_approver_who_has_lost_the_role_sees_nothing_and_cannot_answer()
    {
        var (id, _) = await studio.AskAsync("Grace Lin", "glin@example.edu");
        var page = await studio.OpenAsync(await studio.LinkAsync("director2", "glin@example.edu"));
        await page.Outcome("Approve").CheckAsync();
        await studio.Directory.TakeRoleAsync("director2", Roles.Director);
        try
        {
            await page.SendAnswerAsync();

            await page.SaysAsync("your roles may have changed");
            await Expect(page.Content()).Not.ToContainTextAsync("Grace Lin");
            await page.AssertUsableAsync();
            Assert.Empty(await studio.Records.DecisionsAsync(id));
        }
        finally
        {
            await studio.Directory.GiveRoleAsync("director2", Roles.Director);
        }
    }

    [Fact]
    public async Task An_answer_outlives_an_outage_of_the_directory()
    {
        var (id, link) = await studio.AskAsync("Noah Becker", "nbecker@example.edu");
        var page = await studio.OpenAsync(link);
        await page.Outcome("Reject").CheckAsync();
        await page.Field("Comment").FillAsync("The course has ended.");
        studio.Watched.GoDown();
        await page.SendAnswerAsync();
        await page.SaysAsync("The directory is not answering");
        await page.AssertUsableAsync();

        studio.Watched.Recover();
        await page.Button("Continue").ClickAsync();
        await page.SendAnswerAsync();

        await page.SaysAsync("You answered \"rejected\"");
        Assert.Equal("The course has ended.", Assert.Single(await studio.Records.DecisionsAsync(id)).Comment);
    }

    [Theory]
    [InlineData("/decide")]
    [InlineData("/decide?token=cut-short")]
    public async Task An_unknown_link_says_what_to_do(string address) =>
        Assert.Contains("Open my inbox", (await studio.Site.NewClient().GetAsync(address)).Expect(404).Text);

    public async ValueTask DisposeAsync()
    {
        studio.Watched.Recover();
        await studio.ClosePagesAsync();
    }
}
