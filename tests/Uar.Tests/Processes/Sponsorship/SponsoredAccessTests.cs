using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Processes.Sponsorship;

public sealed class SponsoredAccessTests
{
    // Unlike "student", this id is no part of its holder's name.
    private const string Id = "student2";
    private const string Name = "Sasha Student";
    private const string SponsorAddress = "sponsor@example.edu";

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Fact]
    public async Task The_sponsor_learns_the_id_nowhere_and_approves_by_typing_it()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        var (sponsor, other) = (await campus.As("sponsor"), await campus.As("sponsor2"));
        var id = await AskAsync(campus);
        Assert.Equal(id, await campus.AskAsAsync(Id, "sponsored", new { sponsor = "SPONSOR", description = "Other words" }));
        Assert.Equal("pending_sponsor", await campus.StatusAsync(id));
        var task = await campus.OpenTaskAsync(id);
        var link = $"/decide?token={(await campus.Site.WaitForMailAsync(SponsorAddress, "you type their id")).Token}";

        Assert.DoesNotContain(Name, (await campus.Stranger.GetAsync(link)).Expect(401).Text);
        foreach (var path in new[] { link, $"/admin/requests/{id}", $"/api/requests/{id}", $"/api/tasks/{task}" })
        {
            Assert.DoesNotContain(Name, (await other.GetAsync(path)).Expect(403).Text);
        }

        var form = await Visit.OpenAsync(sponsor, link);
        var wrong = (await form.SubmitAsync(("outcome", "approved"), ("requesterId", "sasha"))).Expect(400);
        Assert.Equal($"That is not the username of {Name}. You have 4 tries left.", wrong.MessageAt("requesterId"));
        Assert.DoesNotContain(Id, wrong.Reply.Text);
        await AssertHiddenAsync(campus, id, link, $"/api/tasks/{task}", "/api/tasks", "/admin");
        Assert.Contains($"<dd>{Id}</dd>", (await (await campus.As("admin")).GetAsync($"/admin/requests/{id}")).Text);
        Assert.Equal(Id, (await (await campus.As(Id)).GetAsync($"/api/requests/{id}"))["username"]);

        var history = (await sponsor.GetAsync($"/api/requests/{id}/history")).Json["items"]!.AsArray();
        Assert.Single(history, line => $"{line!["text"]} by {line["actor"]}" == "Request viewed by sponsor");
        Assert.Single(history, line => $"{line!["text"]}".StartsWith($"Mail to {SponsorAddress}", StringComparison.Ordinal));

        var done = await (await Visit.OpenAsync(sponsor, link)).SubmitAsync(("outcome", "approved"), ("requesterId", " Student2 "));
        Assert.Contains("You answered \"approved\" on ", done.Expect(200).Text);
        Assert.DoesNotContain("approved", (await Visit.OpenAsync(other, link)).Expect(403).Text);
        await campus.Site.WaitForMailAsync($"{Id}@example.edu", "is approved");
        var grant = Assert.Single(await campus.Records.GrantsAsync());
        await campus.SettleAsync();
        var group = $"cluster-{await campus.Records.TermOfAsync(grant)}";
        Assert.Equal([BuiltInNames.Group(group)], grant.Groups);
        Assert.Equal([Id], await campus.Directory.MembersAsync(group));

        Assert.Equal(("1", "0"), ((await sponsor.GetAsync("/api/grants"))["total"], (await other.GetAsync("/api/grants"))["total"]));
        (await other.PostAsync($"/api/grants/{grant.Id}/revoke", new { })).Expect(403);
        (await sponsor.PostAsync($"/api/grants/{grant.Id}/revoke", new { })).Expect(200);
        Assert.NotEqual(id, await AskAsync(campus));
    }

    [Fact]
    public async Task A_name_that_is_the_id_is_hidden_with_it()
    {
        const string Nameless = "nn4711";
        await using var campus = await Campus.StartAsync();
        var account = await campus.Directory.AddUserAsync(Nameless, $"{Nameless}@example.edu", Nameless.ToUpperInvariant());
        var id = await campus.AskAsAsync(Nameless, "sponsored", new { sponsor = "sponsor", description = "Bonds" });
        var (task, sponsor) = (await campus.OpenTaskAsync(id), await campus.As("sponsor"));
        var mail = await campus.Site.WaitForMailAsync(SponsorAddress, "you type their id");
        var instance = await campus.Site.DbAsync(db => db.Instances.SingleAsync(Ct));
        var link = $"/decide?token={mail.Token}";
        async Task AssertUnnamedAsync(params string[] paths)
        {
            foreach (var path in paths)
            {
                var text = (await Visit.OpenAsync(sponsor, path)).Reply.Text;
                Assert.True(text.Contains("Unnamed requester", StringComparison.Ordinal), $"{path} names nobody:\n{text}");
                Assert.DoesNotContain(Nameless, text, StringComparison.OrdinalIgnoreCase);
            }
        }

        var wrong = await campus.AnswerAsync("sponsor", task, new { outcome = "approved", requesterId = "guess" });
        Assert.DoesNotContain(Nameless, wrong.Expect(400).Text + mail.Subject + mail.Text + mail.Html, StringComparison.OrdinalIgnoreCase);
        await AssertUnnamedAsync(
            link, "/admin", "/api/tasks", "/api/requests", $"/admin/requests/{id}", "/admin/history", $"/admin/history/{instance.Id}",
            "/admin/dashboard/waiting-age?bar=0");
        Assert.Equal("0", (await sponsor.GetAsync($"/api/requests?search={Nameless}"))["total"]);
        Assert.Equal(account.Name, (await (await campus.As("admin")).GetAsync($"/api/requests/{id}"))["name"]);

        (await campus.DecideAsync("sponsor", id, "rejected")).Expect(200);
        await campus.SettleAsync();
        await AssertUnnamedAsync(link, $"/api/requests/{id}/history");
    }

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task Five_wrong_ids_lock_the_approval_also_when_they_arrive_together(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var id = await AskAsync(campus);
        var task = await campus.OpenTaskAsync(id);
        Task<Reply> Approve(string person, string? requesterId) =>
            campus.AnswerAsync(person, task, new { outcome = "approved", requesterId });
        async Task LockAsync()
        {
            var replies = await Task.WhenAll(Enumerable.Range(0, 9).Select(guess => Approve("sponsor", $"guess{guess}")));
            Assert.Equal([400, 400, 400, 400, 400, 403, 403, 403, 403], replies.Select(reply => reply.Status).Order());
            Assert.Contains("locked", (await Approve("sponsor", Id)).Expect(403)["error"]);
        }

        Assert.Contains("type the username", (await Approve("sponsor", null)).Expect(400)["error"]);
        await LockAsync();
        await campus.Site.WaitForMailAsync("admin@example.edu", "Locked");

        // Mailing the sponsor again must leave the incident, which is the only way to unlock.
        (await (await campus.As("admin")).PostAsync($"/api/admin/requests/{id}/resend-notification")).Expect(200);
        await campus.SettleAsync();
        var incident = await campus.WaitForIncidentAsync(id);
        (await (await campus.As("admin")).PostAsync($"/api/incidents/{incident.Id}/retry")).Expect(200);
        await campus.SettleAsync();
        await LockAsync();

        (await Approve("admin", "guess")).Expect(400);
        Assert.Contains("sponsor", (await Approve("admin", Id)).Expect(200)["onBehalfOf"]);
        await campus.WaitForStatusAsync(id, "approved");
        Assert.Equal([true, true], await campus.Site.DbAsync(db => db.Incidents.Select(each => each.ClosedAt != null).ToListAsync(Ct)));
    }

    [Fact]
    public async Task Neither_a_rejection_nor_a_reminder_nor_the_expiry_gives_the_id_away()
    {
        await using var campus = await Campus.StartAsync();
        var rejected = await AskAsync(campus);
        (await campus.DecideAsync("sponsor", rejected, "rejected")).Expect(200);
        await campus.Site.WaitForMailAsync($"{Id}@example.edu", "sponsor says rejected");
        await AssertHiddenAsync(campus, rejected);

        var id = await AskAsync(campus);
        Assert.NotEqual(rejected, id);
        await campus.SettleAsync();
        await campus.Directory.TakeRoleAsync("sponsor", "sponsor");
        Assert.Contains("no longer have the sponsor role", (await campus.DecideAsync("sponsor", id)).Expect(403)["error"]);
        await campus.Directory.GiveRoleAsync("sponsor", "sponsor");

        await campus.Site.AdvanceAsync("P5D");
        await campus.Site.WaitForMailAsync(SponsorAddress, "Reminder");
        Assert.Equal("pending_sponsor", await campus.StatusAsync(id));
        await campus.Site.AdvanceAsync("P2D");
        await campus.Site.WaitForMailAsync($"{Id}@example.edu", "has expired");
        Assert.Equal("expired", await campus.StatusAsync(id));
        await (await campus.As("sponsor")).SignInAsync("sponsor");
        await AssertHiddenAsync(campus, id);
    }

    [Fact]
    public async Task The_form_suggests_sponsors_and_says_why_it_refuses_one()
    {
        await using var campus = await Campus.StartAsync();
        var asker = await campus.As("sponsor2");
        foreach (var (sponsor, cause) in new[] { ("ghost", "Nobody has the"), ("faculty", "the sponsor role"), ("Sponsor2", "your own") })
        {
            var reply = await asker.PostAsync("/api/forms/sponsored", new { sponsor, description = "A study" });
            Assert.Contains(cause, reply.Expect(400)["error"]);
        }

        (await campus.Stranger.GetAsync("/api/sponsors?q=s")).Expect(401);
        (await asker.GetAsync($"/api/sponsors?q={new string('s', 101)}")).Expect(400);
        Assert.Equal(
            """{"items":[{"username":"sponsor","name":"Sidney Sponsor"}],"total":1}""",
            (await asker.GetAsync("/api/sponsors?q=S")).Text);

        var student = await campus.As(Id);
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, student);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/request/sponsored");
        var box = page.GetByRole(AriaRole.Combobox, new() { Name = "Sponsor" });
        await box.FillAsync("sky");
        await page.GetByRole(AriaRole.Option, new() { Name = "Skyler Sponsor" }).WaitForAsync();
        await box.PressAsync("ArrowDown");
        await TestBrowser.AssertAccessibleAsync(page);
        await box.PressAsync("Enter");
        Assert.Equal("sponsor2", await box.InputValueAsync());

        Assert.Contains("/request/sponsored", (await student.GetAsync("/")).Text);
        await Planted.MissingResourceAsync(campus.Site, "research-cluster");
        Assert.DoesNotContain("/request/sponsored", (await student.GetAsync("/")).Text);
        Assert.Contains("must first add a resource", (await Visit.OpenAsync(student, "/request/sponsored")).Text);
        var refusal = await student.PostAsync("/api/forms/sponsored", new { sponsor = "sponsor", description = "A study" });
        Assert.Contains("must first add a resource", refusal.Expect(503)["error"]);

        var drawn = new Diagram("roles").Chain("start", "no").ToString().Replace(
            """<uar:field name="days" label="Days" type="number"/>""",
            """<uar:field name="a" type="text" role="sponsor"/><uar:field name="b" type="person" role="dean"/>""",
            StringComparison.Ordinal);
        var findings = (await (await campus.As("admin")).PostTextAsync("/api/workflows", drawn, "application/xml")).Expect(400).Text;
        Assert.Contains("which only a person field takes", findings);
        Assert.Contains("which is none of: director", findings);
    }

    private static Task<string> AskAsync(Campus campus) =>
        campus.AskAsAsync(Id, "sponsored", new { sponsor = "sponsor", description = "Pricing of catastrophe bonds" });

    /// <summary>Searches everything that the sponsor can read. The address starts with the id, so one search finds both.</summary>
    private static async Task AssertHiddenAsync(Campus campus, string id, params string[] further)
    {
        await campus.SettleAsync();
        var sponsor = await campus.As("sponsor");
        string[] naming =
        [
            "/admin/requests", $"/admin/requests/{id}", $"/requests/{id}", "/api/requests?sortBy=email", "/api/requests?search=sasha",
            $"/api/requests/{id}", $"/api/requests/{id}/history", .. further,
        ];
        foreach (var path in naming)
        {
            var text = (await Visit.OpenAsync(sponsor, path)).Expect(200).Reply.Text;
            Assert.Contains(Name, text);
            Assert.False(text.Contains(Id, StringComparison.OrdinalIgnoreCase), $"{path} shows the id:\n{text}");
        }

        string[] others =
        [
            $"/api/admin/requests/{id}", $"/api/admin/requests/{id}/comments", "/api/admin/requests", "/api/grants", "/api/incidents",
            $"/api/instances?requestId={id}", "/api/audit",
        ];
        foreach (var path in others)
        {
            Assert.DoesNotContain(Id, (await sponsor.GetAsync(path)).Text);
        }

        foreach (var guess in new[] { $"search={Id}", "search=example.edu", $"email={Id}@example.edu" })
        {
            Assert.Equal("0", (await sponsor.GetAsync($"/api/requests?{guess}")).Expect(200)["total"]);
        }

        Assert.All(campus.Site.Mail(SponsorAddress), mail => Assert.DoesNotContain(Id, mail.Subject + mail.Text + mail.Html));
    }
}
