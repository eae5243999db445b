using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Incidents;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Flows;

public sealed class ApprovalRuleTests
{
    [Fact]
    public async Task After_a_loop_the_earlier_link_and_answer_count_for_nothing()
    {
        await using var campus = await Campus.StartAsync();
        var id = await campus.AskAndConfirmAsync("guest@elsewhere.org");
        var (firstTask, firstLink) =
            (await campus.OpenTaskAsync(id), (await campus.Site.WaitForMailAsync("director2@example.edu")).Link("/decide"));
        (await campus.DecideAsync("director", id)).Expect(200);
        (await campus.DecideAsync("faculty", id, "returned")).Expect(200);

        Assert.Equal("pending_student_directors", await campus.StatusAsync(id));
        (await campus.AnswerAsync("director2", firstTask, new { outcome = "approved" })).Expect(409);
        Assert.DoesNotContain("name=\"outcome\"", (await campus.Stranger.GetAsync(firstLink)).Text, StringComparison.OrdinalIgnoreCase);
        var secondLink = (await campus.Site.WaitForMailAsync("director2@example.edu", "/decide", count: 2)).Link("/decide");
        Assert.Contains(
            "name=\"outcome\"", (await campus.Stranger.GetAsync(secondLink)).Expect(200).Text, StringComparison.OrdinalIgnoreCase);

        (await campus.DecideAsync("director2", id, "referred")).Expect(200);
        (await campus.DecideAsync("faculty", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        Assert.Equal(["faculty"], Assert.Single(await campus.Records.GrantsAsync()).ApprovedBy);
    }

    [Fact]
    public async Task An_approver_who_lost_the_role_cannot_decide_by_link_or_by_session()
    {
        await using var campus = await Campus.StartAsync();
        var id = await campus.AskAndConfirmAsync("ada@example.edu");
        var link = (await campus.Site.WaitForMailAsync("director@example.edu")).Link("/decide");
        await campus.As("director");
        (await campus.Stranger.GetAsync(link)).Expect(200);

        await campus.Directory.TakeRoleAsync("director", "director");

        (await campus.Stranger.GetAsync(link)).Expect(403);
        (await campus.DecideAsync("director", id)).Expect(403);
        Assert.Equal("pending_student_directors", await campus.StatusAsync(id));
        Assert.True(
            await campus.Site.DbAsync(db => db.AuditEvents.AnyAsync(each => each.Type == "access.refused" && each.Actor == "director")));
    }

    [Fact]
    [Trait("Fault", "requests 1")]
    public async Task Nobody_decides_their_own_request_or_two_stages_of_one()
    {
        await using var campus = await Campus.StartAsync();
        foreach (var address in new[] { "admin@example.edu", "admin+lab@example.edu" })
        {
            Assert.Contains("your own", (await campus.DecideAsync("admin", await campus.AskAndConfirmAsync(address))).Expect(403)["error"]);
        }

        var id = await campus.AskAndConfirmAsync("guest@elsewhere.org");
        (await campus.DecideAsync("faculty", id)).Expect(403);
        (await campus.DecideAsync("admin", id)).Expect(200);
        Assert.Contains("another stage", (await campus.DecideAsync("admin", id)).Expect(403)["error"]);
        (await campus.DecideAsync("director", id)).Expect(403);
        Assert.Equal("the director role", Assert.Single(await campus.Records.DecisionsAsync(id)).OnBehalfOf);
        Assert.Equal("0", (await (await campus.As("admin")).GetAsync("/api/tasks"))["total"]);
    }

    [Fact]
    public async Task A_request_with_no_eligible_approver_is_an_incident_that_a_retry_mends()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["ADMIN_EMAIL"] = "ops@example.edu" } });
        await campus.Directory.TakeRoleAsync("director2", "director");

        var id = await campus.AskAndConfirmAsync("director@example.edu");

        var incident = await campus.WaitForIncidentAsync(id);
        Assert.Equal(IncidentState.Open, incident.State);
        Assert.Contains("the director role", (await (await campus.As("admin")).GetAsync("/api/incidents")).Expect(200).Text);
        await campus.Site.WaitForMailAsync("ops@example.edu", "No approver could be asked");

        await campus.Directory.GiveRoleAsync("director2", "director");
        (await (await campus.As("admin")).PostAsync($"/api/incidents/{incident.Id}/retry")).Expect(200);

        await campus.Site.WaitForMailAsync("director2@example.edu", "/decide");
        await campus.SettleAsync();
        Assert.Equal(IncidentState.Resolved, (await campus.Site.DbAsync(db => db.Incidents.SingleAsync())).State);
        Assert.Empty(campus.Site.Mail("director@example.edu", "/decide"));
        Assert.DoesNotContain("token=", Assert.Single(campus.Site.Mail("ops@example.edu", "Waiting for review")).Text);
    }

    [Fact]
    public async Task A_diagram_cannot_draw_its_way_to_access()
    {
        await using var campus = await Campus.StartAsync();
        Diagram Drawn(string key, string approvers, string resource = "campus-lab", params (string, string)[] grant) =>
            new Diagram(key, resource).Approval("review", approvers).Service("grant", "access.grant", grant)
                .Add("""<boundaryEvent id="hide" attachedToRef="grant"><errorEventDefinition/></boundaryEvent>""")
                .Chain("start", "review").Flow("review", "grant", "approved").Chain("grant", "yes").Chain("hide", "yes");
        (string Key, Diagram Diagram, string Decider, string Cause)[] attempts =
        [
            ("friend", Drawn("friend", "user:student2"), "student2", "no approver of 'campus-lab'"),
            ("switch", Drawn("switch", "role:director", "campus-lab", ("resource", "guest-lab")), "director", "names the resource 'guest-lab'"),
            ("forever", Drawn("forever", "role:director", "guest-lab", ("until", "P5Y")), "director", "at most 1 year"),
        ];

        foreach (var (key, diagram, decider, cause) in attempts)
        {
            (await (await campus.As("owner")).PostTextAsync("/api/workflows", diagram.ToString(), "application/xml")).Expect(400);
            await campus.StoreUncheckedAsync(diagram.ToString());
            var id = await campus.AskAsAsync("student", key);
            (await campus.DecideAsync(decider, id)).Expect(200);

            var incident = await campus.WaitForIncidentAsync(id);
            Assert.Contains(cause, incident.Cause);
            (await (await campus.As("admin")).PostAsync($"/api/incidents/{incident.Id}/cancel")).Expect(200);
            Assert.Equal("cancelled", await campus.StatusAsync(id));
        }

        await campus.Site.WaitForMailAsync("student@example.edu", "cancelled", count: 3);
        Assert.Empty(await campus.Records.GrantsAsync());
    }

    [Fact]
    public async Task Each_outcome_is_mailed_and_what_people_typed_stays_text()
    {
        await using var campus = await Campus.StartAsync();
        const string Name = "<b>Eve</b> [win](http://127.0.0.1/x) {{ link }} *é*";
        var id = await campus.AskAndConfirmAsync("eve@example.edu", Name);
        var asked = await campus.Site.WaitForMailAsync("director@example.edu");
        Assert.Contains(Name, asked.Subject);
        Assert.Contains(Name, asked.Text);
        Assert.Contains("&lt;b&gt;Eve", asked.Html);
        Assert.DoesNotContain("href=\"http://127.0.0.1/x", asked.Html);
        Assert.Contains($"href=\"{asked.Link("/decide")}\"", asked.Html);

        var task = await campus.OpenTaskAsync(id);
        (await campus.AnswerAsync("director", task, new { outcome = "rejected" })).Expect(400);
        (await campus.AnswerAsync("director", task, new { outcome = "rejected", comment = "Full.\n\n# Try in May" })).Expect(200);

        var told = await campus.Site.WaitForMailAsync("eve@example.edu", "not approved");
        Assert.Contains("> # Try in May", told.Text);
        Assert.DoesNotContain("<h1", told.Html);
        Assert.Contains("Try in May", (await campus.Stranger.GetAsync(told.Link("/status"))).Expect(200).Text);
    }

    [Fact]
    public async Task A_block_stops_a_waiting_request_and_staff_notes_stay_hidden_from_a_director_who_asked()
    {
        await using var campus = await Campus.StartAsync();
        var (id, admin) = (await campus.AskAndConfirmAsync("director@example.edu"), await campus.As("admin"));
        (await admin.PostAsync($"/api/requests/{id}/comments", new { comment = "Between us" })).Expect(201);
        (await admin.PostAsync("/api/admin/blocklist", new { email = "director@example.edu", reason = "Phished" })).Expect(201);

        Assert.Contains("blocklist", (await campus.DecideAsync("director2", id)).Expect(400)["error"]);
        Assert.Contains("Between us", (await (await campus.As("director2")).GetAsync($"/admin/requests/{id}")).Text);
        Assert.DoesNotContain("Between us", (await (await campus.As("director")).GetAsync($"/admin/requests/{id}")).Text);

        (await campus.Stranger.PostAsync("/api/auth/login", new { username = "My-Secret-Pw1!", password = "ada" })).Expect(401);
        Assert.DoesNotContain("my-secret", (await admin.GetAsync("/api/audit")).Expect(200).Text, StringComparison.OrdinalIgnoreCase);
    }
}
