using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Approvals;

public sealed class DeputyTests
{
    [Fact]
    public async Task A_deputy_without_a_role_answers_for_the_absent_person_during_the_period_only()
    {
        await using var campus = await Campus.StartAsync();
        var (first, second) =
            (await campus.AskAndConfirmAsync("ada@example.edu"), await campus.AskAndConfirmAsync("bo@example.edu", "Bo Chen"));
        var deputy = await campus.As("student");
        (await deputy.GetAsync("/admin")).Expect(403);
        await campus.NameDeputyAsync("director", "student", fromDay: 1, untilDay: 2);
        await campus.NameDeputyAsync("student", "student2");
        await campus.NameDeputyAsync("admin", "owner");
        (await campus.DecideAsync("student", first)).Expect(403);
        await campus.SettleAsync();
        Assert.Equal(0, campus.LinksTo("student"));

        await campus.Site.AdvanceAsync("PT25H");
        await campus.LinkOfAsync("student", count: 2);
        await campus.SettleAsync();
        Assert.Equal(2, campus.LinksTo("director"));
        deputy = await campus.Site.SignInAsync("student");
        Assert.Contains("as deputy of Dana Director", (await Visit.OpenAsync(deputy, "/admin")).Expect(200).Text);
        Assert.Contains("acting for director", (await Visit.OpenAsync(deputy, $"/admin/requests/{first}")).Expect(200).Text);
        Assert.Equal("2", (await deputy.GetAsync("/api/requests")).Expect(200)["total"]);
        var decision = $"/api/tasks/{await campus.OpenTaskAsync(first)}/decision";
        foreach (var outsider in new[] { "student2", "owner" })
        {
            (await (await campus.Site.SignInAsync(outsider)).PostAsync(decision, new { outcome = "approved" })).Expect(403);
        }

        Assert.Equal("director", (await deputy.PostAsync(decision, new { outcome = "approved" })).Expect(200)["onBehalfOf"]);
        await campus.WaitForStatusAsync(first, "approved");

        var link = campus.Site.Mail("student@example.edu", "Bo Chen").Single().Link("/decide");
        (await campus.Stranger.GetAsync(link)).Expect(200);
        await campus.Site.AdvanceAsync("P1D");
        (await campus.Stranger.GetAsync(link)).Expect(410);
        (await (await campus.Site.SignInAsync("student")).GetAsync($"/admin/requests/{second}")).Expect(403);
    }

    [Fact]
    public async Task A_deputy_is_bound_by_the_rules_of_both_people()
    {
        await using var campus = await Campus.StartAsync();
        var period = await campus.NameDeputyAsync("director", "student");
        await campus.NameDeputyAsync("faculty", "student2");
        Assert.Contains(
            "your own", (await campus.DecideAsync("student", await campus.AskAndConfirmAsync("student@example.edu"))).Expect(403)["error"]);
        var ofAbsent = await campus.AskAndConfirmAsync("director@example.edu");
        Assert.Contains("request of Dana", (await campus.DecideAsync("student", ofAbsent)).Expect(403)["error"]);
        Assert.Equal("0", await campus.InboxSizeAsync("student"));

        await campus.PublishAsync(new Diagram("twice").Approval("one", "role:director").Approval("two", "role:director; role:faculty")
            .Flow("start", "one").Flow("one", "two", "approved").Flow("two", "yes", "approved").ToString());
        foreach (var (earlier, later) in new[] { ("student", "student"), ("student", "director"), ("director", "student") })
        {
            var id = await campus.AskAsAsync("owner", "twice");
            (await campus.DecideAsync(earlier, id)).Expect(200);
            Assert.Contains("needs someone else", (await campus.DecideAsync(later, id)).Expect(403)["error"]);
            Assert.Equal("0", await campus.InboxSizeAsync("student"));
            (await campus.DecideAsync("student2", id)).Expect(200);
        }

        await campus.AskAndConfirmAsync("ada@example.edu", "Ada Waiting");
        var link = (await campus.Site.WaitForMailAsync("student@example.edu", "Ada Waiting")).Link("/decide");
        (await campus.Stranger.GetAsync(link)).Expect(200);
        await campus.Directory.TakeRoleAsync("director", "director");
        (await campus.Stranger.GetAsync(link)).Expect(403);
        (await (await campus.As("faculty")).DeleteAsync($"/api/deputies/{period}")).Expect(403);
        (await (await campus.As("director")).DeleteAsync($"/api/deputies/{period}")).Expect(200);
        (await campus.Stranger.GetAsync(link)).Expect(410);
    }

    [Fact]
    public async Task A_quorum_counts_people_also_when_deputy_and_absent_person_answer_at_once()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        await campus.PublishAsync(ApprovalJourneys.OneStage("pair", "role:director", quorum: 2).ToString());
        await campus.NameDeputyAsync("director", "student");
        var raced = await campus.AskAsAsync("owner", "pair");
        await Task.WhenAll(campus.As("student"), campus.As("director"));
        var replies = await Task.WhenAll(campus.DecideAsync("student", raced), campus.DecideAsync("director", raced));
        Assert.Equal([200, 409], replies.Select(reply => reply.Status).Order());
        Assert.Single(await campus.Records.DecisionsAsync(raced));
        (await campus.DecideAsync("director2", raced)).Expect(200);
        await campus.WaitForStatusAsync(raced, "approved");

        await campus.NameDeputyAsync("director2", "student");
        var id = await campus.AskAsAsync("auditor", "pair");
        Assert.Equal("1", await campus.InboxSizeAsync("student"));
        (await campus.DecideAsync("student", id)).Expect(200);
        (await campus.DecideAsync("student", id)).Expect(409);
        (await campus.DecideAsync("director2", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");

        var (faculty, until) = (await campus.As("faculty"), campus.Site.Clock.GetUtcNow().AddDays(3));
        var named = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => faculty.PostAsync("/api/deputies", new { deputy = "owner", until })));
        Assert.Equal([201, 409, 409, 409], named.Select(reply => reply.Status).Order());
    }

    [Fact]
    public async Task A_bad_period_is_refused_with_its_cause_and_keeps_what_was_typed()
    {
        await using var campus = await Campus.StartAsync();
        string Day(int days) => $"{campus.Site.Clock.GetUtcNow().AddDays(days):yyyy-MM-dd}";
        await campus.Directory.AddUserAsync("dormant", name: "Dormant", enabled: false);
        var director = await campus.As("director");
        var page = await Visit.OpenAsync(director, "/admin/deputies");
        Assert.Contains("Sam Student for Dana", (await page.SubmitAsync(("deputy", "Student"), ("until", Day(4)))).Expect(200).Text);
        (string Deputy, int From, int Until, int Status, string Cause)[] cases =
        [
            ("director", 6, 8, 400, "their own deputy"), ("nobody", 6, 8, 400, "no account"), ("dormant", 6, 8, 400, "disabled"),
            ("owner", 8, 6, 400, "after the start"), ("owner", -8, -6, 400, "has passed"), ("owner", 6, 400, 400, "at most 366"),
            ("owner", 3, 8, 409, "overlaps"),
        ];
        foreach (var (deputy, from, until, status, cause) in cases)
        {
            var refused = (await page.SubmitAsync(("deputy", deputy), ("from", Day(from)), ("until", Day(until)))).Expect(status);
            Assert.Contains(cause, refused.Text);
            Assert.Equal((deputy, Day(until)), (refused.ValueOf("deputy"), refused.ValueOf("until")));
        }

        (await director.PostAsync("/api/deputies", new { absent = "faculty", deputy = "director", until = Day(4) })).Expect(403);
        Assert.Equal("0", (await (await campus.As("faculty")).GetAsync("/api/deputies"))["total"]);
        await campus.Site.WaitForMailAsync("student@example.edu", "deputy of");
    }
}
