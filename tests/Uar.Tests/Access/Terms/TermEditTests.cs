using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Uar.Tests.Access.Terms.Sponsoring;

namespace Uar.Tests.Access.Terms;

public sealed class TermEditTests
{
    [Fact]
    public async Task Bad_dates_are_refused_by_their_cause_also_when_admins_race()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        var admin = await campus.As("admin");
        var replies = await Task.WhenAll(Enumerable.Range(1, 6).Select(number =>
            admin.PostAsync("/api/terms", new { name = $"Spring {number}", start = $"2101-03-0{number}", end = "2101-06-10" })));
        var winner = Assert.Single(replies, reply => reply.Status == 201);
        Assert.All(replies.Except([winner]), reply => Assert.Contains($"overlap {winner["name"]}", reply.Expect(400).Text));

        var page = await Visit.OpenAsync(admin, "/admin/terms");
        page = (await page.SubmitAsync(("name", "Fall"), ("start", "2101-09-20"), ("end", "2101-09-19"))).Expect(400);
        Assert.Equal("The end, 19 Sep 2101, is before the start, 20 Sep 2101.", page.MessageAt("end"));
        Assert.Equal("Fall", page.ValueOf("name"));
        Assert.Contains("Fall is saved", (await page.SubmitAsync(("end", "2101-12-10"))).Text);
        (await admin.PatchAsync("/api/terms/fall", new { start = "2101-06-10" })).Expect(400);
        (await admin.PatchAsync("/api/terms/fall", new { end = "soon" })).Expect(400);
        (await (await campus.As("auditor")).PatchAsync("/api/terms/fall", new { name = "Autumn" })).Expect(403);
        (await (await campus.As("sponsor")).GetAsync("/api/terms/fall/report.csv")).Expect(403);

        await campus.GoToAsync("2101-09-11");
        Assert.Empty(campus.Site.Mail(containing: "No term follows"));
        await campus.GoToAsync("2101-09-12");
        (await admin.PatchAsync("/api/terms/fall", new { name = "Autumn" })).Expect(200);
        await campus.GoToAsync("2101-09-13");
        Assert.Single(campus.Site.Mail("admin@example.edu", "No term follows"));
        Assert.Contains("No term follows Autumn", (await Visit.OpenAsync(admin, "/admin")).Text);

        (await admin.DeleteAsync("/api/terms/fall")).Expect(200);
        (await admin.GetAsync("/api/terms/fall")).Expect(404);
    }

    [Theory]
    [InlineData("2100-12-26")]
    [InlineData("2101-02-10")]
    public async Task A_first_term_that_begins_some_days_into_a_quarter_keeps_those_who_were_renewed_for_it(string addedOn)
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2100-12-10");
        await campus.SponsorAsync("student");
        await campus.GoToAsync("2100-12-11");
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["student"]));
        await campus.GoToAsync(addedOn);

        var admin = await campus.As("admin");
        Assert.Equal(
            "2101-01-05",
            (await admin.PostAsync("/api/terms", new { name = "Winter", start = "2101-01-05", end = "2101-03-20" })).Expect(201)["start"]);
        await campus.GoToAsync("2101-02-11");

        var grants = await campus.Records.GrantsOfAsync("student");
        Assert.Equal(["2100-q4", "winter"], await Task.WhenAll(grants.Select(campus.Records.TermOfAsync)));
        Assert.Equal(["ended", "live"], await campus.Records.GrantStatesOfAsync("student"));
        Assert.Equal([Time("2101-01-01"), Time("2101-04-01")], grants.Select(grant => grant.Until));
        Assert.Equal(grants[0].Until, grants[1].From);
        Assert.Empty(await campus.RenewalsAsync("sponsor"));
        (await admin.GetAsync("/api/terms/2101-q1")).Expect(404);
    }

    [Fact]
    public async Task Somebody_whom_one_sponsor_ends_is_told_that_the_other_carries_their_access_on()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-03-10");
        await campus.SponsorAsync("student");
        await campus.SponsorAsync("student", "sponsor2");
        await campus.GoToAsync("2101-03-11");

        Assert.Null(await campus.ChooseAsync("sponsor2", (await campus.RenewalsAsync("sponsor2"))["student"]));
        await campus.SettleAsync();
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["student"], "end"));

        await campus.Site.WaitForMailAsync("student@example.edu", "Your access goes on through another.");
        Assert.Empty(campus.Site.Mail("student@example.edu", "does not go on"));
    }

    [Fact]
    public async Task Grants_and_renewals_move_with_their_terms_and_access_ends_at_once_only_when_confirmed()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-03-10");
        var admin = await campus.As("admin");
        await campus.Directory.SetNameAsync("student", "=1+1, \"Zoë\"");
        await campus.SponsorAsync("student");
        await campus.SponsorAsync("student2");
        await campus.GoToAsync("2101-03-11");
        var tasks = await campus.RenewalsAsync("sponsor");
        Assert.NotNull(await campus.ChooseAsync("sponsor2", tasks["student"]));
        Assert.Null(await campus.ChooseAsync("sponsor", tasks["student"]));

        (await admin.PostAsync("/api/terms", new { name = "Winter", start = "2101-01-04", end = "2101-03-20" })).Expect(201);
        (await admin.PostAsync("/api/terms", new { name = "Spring", start = "2101-04-05", end = "2101-06-12" })).Expect(201);
        var grants = await campus.Records.GrantsOfAsync("student");
        Assert.Equal(["winter", "spring"], await Task.WhenAll(grants.Select(campus.Records.TermOfAsync)));
        Assert.Equal([Time("2101-04-05"), Time("2101-07-01")], grants.Select(grant => grant.Until));
        Assert.Equal(grants[0].Until, grants[1].From);
        Assert.StartsWith("CN=cluster-spring,", Assert.Single(grants[1].Groups));
        Assert.Equal(Time("2101-04-26"), await campus.Site.DbAsync(db =>
            db.Tasks.Where(task => task.Id == tasks["student2"]).Select(task => task.DeadlineAt).SingleAsync()));

        await campus.GoToAsync("2101-04-03");
        Assert.Equal(["live"], await campus.Records.GrantStatesOfAsync("student2"));
        var page = await (await Visit.OpenAsync(admin, "/admin/terms/spring/edit")).SubmitAsync(("start", "2101-04-02"));
        Assert.Contains("end the access of Sasha Student at once", page.Expect(409).Text);
        Assert.Equal(Time("2101-04-05"), Assert.Single(await campus.Records.GrantsOfAsync("student2")).Until);
        (await page.SubmitAsync(("confirm", "true"))).Expect(200);
        await campus.GoToAsync("2101-04-04");
        grants = await campus.Records.GrantsOfAsync("student");
        Assert.Equal(["ended", "live"], await campus.Records.GrantStatesOfAsync("student"));
        Assert.Equal(grants[0].Until, grants[1].From);
        Assert.Equal(["ended"], await campus.Records.GrantStatesOfAsync("student2"));
        Assert.Contains("already ended", (await admin.PatchAsync("/api/terms/spring", new { start = "2101-04-09" })).Expect(409).Text);

        // Revoking takes the scheduled renewal with it.
        await campus.GoToAsync("2101-05-20");
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["student"]));
        (await admin.PostAsync($"/api/grants/{grants[1].Id}/revoke")).Expect(200);
        await campus.GoToAsync("2101-09-10");
        Assert.Equal(["ended", "ended", "ended"], await campus.Records.GrantStatesOfAsync("student"));
        Assert.Empty(await campus.RenewalsAsync("sponsor"));

        var auditor = await campus.As("auditor");
        Assert.Contains("Renewal for the next term", (await Visit.OpenAsync(auditor, "/admin/terms/winter")).Expect(200).Text);
        Assert.Equal(
            ["Renewed", "Lapsed"],
            (await Visit.OpenAsync(auditor, "/admin/terms/winter?show=report")).Document.QuerySelectorAll("td .state")
                .Select(badge => badge.TextContent));

        var file = await auditor.Http.GetByteArrayAsync("/api/terms/winter/report.csv", TestContext.Current.CancellationToken);
        var text = System.Text.Encoding.UTF8.GetString(file);
        Assert.StartsWith("\uFEFF\"Name\",\"Username\"", text, StringComparison.Ordinal);
        Assert.Contains("\r\n\"'=1+1, \"\"Zoë\"\"\",\"student\",", text);
        Assert.Equal(4, (await auditor.GetAsync("/api/terms/winter/requests.csv")).Expect(200).Text.Count(letter => letter == '\n') - 1);
        Assert.Equal("2", (await auditor.GetAsync("/api/audit?type=term.exported"))["total"]);
    }
}
