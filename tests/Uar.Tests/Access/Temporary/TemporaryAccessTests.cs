using System.Globalization;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Temporary;

[Collection(nameof(TemporarySite))]
public sealed class TemporaryAccessTests(TemporarySite temporary)
{
    private Campus Campus => temporary.Campus;

    private TestSite Site => Campus.Site;

    [Fact]
    public async Task Four_hours_approved_three_days_late_last_four_hours_and_an_unanswered_request_expires()
    {
        await temporary.AddAsync("late");
        var (id, ignored) = (await temporary.AskAsync("late"), await temporary.AskAsync("late", "student2"));
        Assert.Equal("pending", await Campus.StatusAsync(id));
        await Campus.SettleAsync();
        var asked = Site.Mail("approver2@example.edu", "The late").Count;

        var now = await Site.AdvanceAsync("P3D");
        await Site.WaitForMailAsync("approver2@example.edu", "The late", asked + 2);
        (await temporary.ApproveAsync(id)).Expect(200);

        var grant = await temporary.GrantOfAsync(id);
        Assert.True(grant.From >= now);
        Assert.Equal(TimeSpan.FromHours(4), grant.Until - grant.From);
        await temporary.WaitForMembersAsync("late", "student");
        await Site.WaitForMailAsync("student@example.edu", "is approved");

        await Site.AdvanceAsync("P4D");
        await Campus.WaitForStatusAsync(ignored, "expired");
        await Site.WaitForMailAsync("student2@example.edu", "has expired");
    }

    [Fact]
    public async Task An_approver_shortens_the_time_on_the_decision_form_but_cannot_lengthen_it()
    {
        await temporary.AddAsync("shorter");
        var id = await temporary.AskAsync("shorter");
        var link = (await Site.WaitForMailAsync("approver@example.edu", "The shorter")).Token;
        var form = await Visit.OpenAsync(Site.NewClient(), $"/decide?token={link}");

        var refused = (await form.SubmitAsync(("outcome", "approved"), ("until", "5 hours"))).Expect(400);
        Assert.Contains("not make it longer than 4 hours", refused.MessageAt("until"));
        Assert.Equal("5 hours", refused.ValueOf("until"));
        foreach (var until in new[] { "soon", "PT0S", "2001-01-01 10:00", "2999-01-01" })
        {
            Assert.NotNull((await temporary.ApproveAsync(id, until)).Expect(400).Json["errors"]!["until"]);
        }

        (await refused.SubmitAsync(("outcome", "approved"), ("until", "90 minutes"))).Expect(200);
        var grant = await temporary.GrantOfAsync(id);
        Assert.Equal(TimeSpan.FromMinutes(90), grant.Until - grant.From);
    }

    [Fact]
    public async Task With_a_quorum_a_shortened_duration_counts_from_the_grant_and_a_passed_end_grants_nothing()
    {
        await Campus.PublishAsync(new Diagram("pair", "paired").Approval("review", "resource", ("quorum", "2"))
            .Service("grant", "access.grant", ("until", "PT4H")).Flow("start", "review").Flow("review", "grant", "approved")
            .Flow("grant", "yes").ToString());
        await temporary.AddAsync("paired", "pair");
        var (byLength, byTime) = (await Campus.AskAsAsync("student", "pair"), await Campus.AskAsAsync("student2", "pair"));
        (await temporary.ApproveAsync(byLength, "PT2H")).Expect(200);
        (await temporary.ApproveAsync(byTime, Site.Clock.GetUtcNow().AddHours(1).ToString("O", CultureInfo.InvariantCulture))).Expect(200);

        var now = await Site.AdvanceAsync("PT3H");
        Assert.Contains("longer than 2 hours", (await temporary.ApproveAsync(byLength, "PT3H", "approver2")).Expect(400)["error"]);
        (await temporary.ApproveAsync(byLength, person: "approver2")).Expect(200);
        var grant = await temporary.GrantOfAsync(byLength);
        Assert.True(grant.From >= now);
        Assert.Equal(TimeSpan.FromHours(2), grant.Until - grant.From);

        Assert.Contains("would have ended", (await temporary.ApproveAsync(byTime, person: "approver2")).Expect(400)["error"]);
        Assert.Empty(await Campus.Records.GrantsOfRequestAsync(byTime));
    }

    [Fact]
    public async Task The_catalogue_leads_to_the_form_which_names_the_limit_and_then_shows_what_is_held()
    {
        await temporary.AddAsync("listed");
        var student = await Campus.As("student2");
        const string Link = "main a[href='/request/temporary?resource=listed']";
        async Task<string> CardAsync() => (await Visit.OpenAsync(student, "/catalogue")).One(Link).Closest("article")!.TextContent;
        Assert.Contains("For up to 8 hours", await CardAsync());

        var form = await Visit.OpenAsync(student, "/request/temporary?resource=listed");
        var refused = await form.SubmitAsync(("purpose", "Tuning"), ("justification", "It is slow"), ("duration", "9 hours"));
        Assert.Equal("The listed can be given for at most 8 hours.", refused.Expect(400).MessageAt("duration"));
        var id = (await refused.SubmitAsync(("duration", "8 hours"))).Expect(200).Url.Split('/')[^1];
        Assert.Contains("Your request is waiting", await CardAsync());

        (await temporary.ApproveAsync(id)).Expect(200);
        await temporary.GrantOfAsync(id);
        Assert.Contains("Yours until", await CardAsync());
    }

    [Fact]
    public async Task A_rejection_needs_a_reason_and_is_final_as_is_a_withdrawal()
    {
        await temporary.AddAsync("denied");
        var (denied, withdrawn) = (await temporary.AskAsync("denied"), await temporary.AskAsync("denied", "student2"));
        var (deniedTask, withdrawnTask) = (await Campus.OpenTaskAsync(denied), await Campus.OpenTaskAsync(withdrawn));

        Assert.NotNull(
            (await Campus.AnswerAsync("approver", deniedTask, new { outcome = "rejected" })).Expect(400).Json["errors"]!["comment"]);
        (await Campus.AnswerAsync("approver", deniedTask, new { outcome = "rejected", comment = "Use staging" })).Expect(200);
        (await (await Campus.As("student2")).PostAsync($"/api/requests/{withdrawn}/withdraw")).Expect(200);

        (await Campus.AnswerAsync("approver2", deniedTask, new { outcome = "approved" })).Expect(409);
        (await Campus.AnswerAsync("approver2", withdrawnTask, new { outcome = "approved" })).Expect(409);
        await Site.WaitForMailAsync("student@example.edu", "Use staging");
        Assert.Equal(("rejected", "withdrawn"), (await Campus.StatusAsync(denied), await Campus.StatusAsync(withdrawn)));
    }

    [Fact]
    public async Task The_holder_gives_access_back_and_an_approver_revokes_it_with_a_reason()
    {
        await temporary.AddAsync("returned");
        var (first, second) = (await temporary.AskAsync("returned"), await temporary.AskAsync("returned", "student2"));
        (await temporary.ApproveAsync(first)).Expect(200);
        (await temporary.ApproveAsync(second, "PT1H")).Expect(200);
        var (given, revoked) = (await temporary.GrantOfAsync(first), await temporary.GrantOfAsync(second));
        await temporary.WaitForMembersAsync("returned", "student", "student2");

        const string EndLinks = "main a[href*='/end']";
        var list = await Visit.OpenAsync(await Campus.As("approver2"), "/admin/access?resource=returned");
        Assert.Equal(
            [revoked.Id, given.Id], list.Document.QuerySelectorAll(EndLinks).Select(link => link.GetAttribute("href")!.Split('/')[2]));
        var audited = await Visit.OpenAsync(await Campus.As("auditor"), "/admin/access?resource=returned&search=Sasha");
        Assert.Contains("Sasha Student", Assert.Single(audited.Document.QuerySelectorAll(".holdings > li")).TextContent);
        Assert.Null(audited.Document.QuerySelector(EndLinks));

        var own = await Visit.OpenAsync(await Campus.As("student"), "/access");
        Assert.DoesNotContain(revoked.Id, own.Reply.Text);
        (await Visit.OpenAsync(own.Client, $"/access/{revoked.Id}/end")).Expect(403);
        Assert.DoesNotContain(
            given.Id, (await (await Visit.OpenAsync(own.Client, $"/access/{given.Id}/end")).SubmitAsync()).Expect(200).Reply.Text);
        await temporary.WaitForMembersAsync("returned", "student2");

        var ending = await Visit.OpenAsync(list.Client, list.One(EndLinks).GetAttribute("href")!);
        Assert.Contains("Give a reason", (await ending.SubmitAsync()).Expect(400).MessageAt("reason"));
        (await ending.SubmitAsync(("reason", "The incident is over"))).Expect(200);
        await temporary.WaitForMembersAsync("returned");
        await Site.WaitForMailAsync("student2@example.edu", "The incident is over");
    }

    [Fact]
    public async Task Approvers_see_every_request_of_their_resource_also_one_approved_automatically_and_others_do_not()
    {
        await temporary.AddAsync("seen");
        var waiting = await temporary.AskAsync("seen");
        (await (await Campus.As("admin")).PatchAsync("/api/resources/seen", new { approvesAutomatically = true })).Expect(200);
        var automatic = await temporary.AskAsync("seen", "student2");
        Assert.Equal(["approval.auto"], (await temporary.GrantOfAsync(automatic)).ApprovedBy);

        (string Person, string[] Sees)[] views =
            [("approver2", [waiting, automatic]), ("student", [waiting]), ("student2", [automatic]), ("sponsor", [])];
        foreach (var (person, sees) in views)
        {
            var client = await Campus.As(person);
            var list = (await client.GetAsync("/api/requests")).Expect(200).Text;
            foreach (var id in new[] { waiting, automatic })
            {
                Assert.Equal(sees.Contains(id), list.Contains(id, StringComparison.Ordinal));
                (await client.GetAsync($"/api/requests/{id}")).Expect(sees.Contains(id) ? 200 : 403);
            }
        }
    }
}
