using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Insight.History;

public sealed class DashboardTests
{
    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task Every_bar_leads_to_its_rows_and_each_role_counts_only_what_it_may_read(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        await campus.PublishAsync(new Diagram("lab").Approval("first", "role:director").Service("grant", "access.grant", ("until", "P10D"))
            .Chain("start", "first").Flow("first", "grant", "approved").Chain("grant", "yes").ToString());
        var (quick, slow) = (await campus.AskAsAsync("student", "lab"), await campus.AskAsAsync("faculty", "lab"));
        await campus.AskAsAsync("student2", "sponsored", new { sponsor = "sponsor", description = "Bonds" });
        (await campus.DecideAsync("director", quick)).Expect(200);
        await campus.SettleAsync();
        await campus.Site.AdvanceAsync("P4D");
        campus.Forget("admin", "director");
        (await campus.DecideAsync("director", slow)).Expect(200);
        await campus.AskAsAsync("approver", "lab");
        await campus.SettleAsync();
        await AddIncidentsAsync(campus);
        await Planted.ExtraMemberAsync(campus.Site, "stray");
        await Planted.ExtraMemberAsync(campus.Site, "Never shown", removed: true);

        string[] everything =
        [
            "waiting-age 0: 1", "waiting-age 3: 1", "waiting-stage lab: 1", "waiting-stage sponsored: 1", "decision-time lab: 2",
            "ending-time 7: 1", "ending-time 14: 1", "ending-resource campus-lab: 2", "incidents retrying: 1", "drift held: 1",
        ];
        Assert.Equal(everything, await BarsAsync(campus, "auditor", hidden: "Never shown"));
        Assert.Equal(everything[..5], await BarsAsync(campus, "owner", hidden: "Student"));
        Assert.Equal(["waiting-age 3: 1", "waiting-stage sponsored: 1"], await BarsAsync(campus, "sponsor", hidden: "student2"));
        Assert.Empty(await BarsAsync(campus, "sponsor2", hidden: "Sasha"));

        var auditor = await campus.As("auditor");
        async Task<int> MeanDays(int days) =>
            (int)Math.Round((await auditor.GetAsync($"/api/dashboard?days={days}")).Json["charts"]!.AsArray()
            .Single(chart => $"{chart!["key"]}" == "decision-time")!["bars"]![0]!["meanSeconds"]!.GetValue<double>() / 86_400);
        Assert.Equal((2, 4), (await MeanDays(30), await MeanDays(1)));
        Assert.Equal(slow, $"{(await auditor.GetAsync("/api/dashboard/decision-time?bar=lab/first")).Json["items"]![0]!["requestId"]}");
        Assert.Contains("Sasha Student", (await auditor.GetAsync("/api/dashboard/waiting-age?bar=3")).Text);

        (await auditor.GetAsync("/api/dashboard?days=0")).Expect(400);
        (await auditor.GetAsync("/api/dashboard/waiting-age?bar=2")).Expect(404);
        (await (await campus.As("sponsor")).GetAsync("/api/dashboard/drift?bar=held")).Expect(404);
        (await campus.Stranger.GetAsync("/api/dashboard")).Expect(401);
    }

    /// <summary>Follows every bar on the person's dashboard, and checks that its list is as long as the bar says.</summary>
    private static async Task<List<string>> BarsAsync(Campus campus, string person, string hidden)
    {
        var (client, bars) = (await campus.As(person), new List<string>());
        foreach (var bar in (await Visit.OpenAsync(client, "/admin/dashboard")).Expect(200).Document.QuerySelectorAll(".bars a[href]"))
        {
            var address = bar.GetAttribute("href")!;
            var list = (await Visit.OpenAsync(client, address)).Expect(200);
            var rows = list.Document.QuerySelectorAll("tbody tr").Length;
            Assert.Equal(bar.GetAttribute("data-count"), $"{rows}");
            Assert.DoesNotContain(hidden, list.Text);
            bars.Add($"{bar.Closest("section")!.Id} {address.Split("bar=")[1].Split('%')[0]}: {rows}");
        }

        return bars;
    }

    private static Task<int> AddIncidentsAsync(Campus campus) => campus.Site.DbAsync(db =>
    {
        var now = campus.Site.Clock.GetUtcNow();
        Incident Failure(string title) =>
            new() { JobId = title, Job = "{}", Title = title, Cause = "No answer", State = IncidentState.Retrying, RaisedAt = now };
        var over = Failure("Never shown");
        over.Close(IncidentState.Resolved, now);
        db.AddRange(Failure("A mail is late"), over);
        return db.SaveChangesAsync();
    });
}
