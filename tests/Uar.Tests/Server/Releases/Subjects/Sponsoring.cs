using System.Text.Json;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Sponsored access three weeks before the term turns, with renewals in each state, and the sponsorship system's import.</summary>
internal sealed class Sponsoring : Subject
{
    private const string Cluster = "research-cluster";
    private const string Winter = "cluster-winter-2027";
    private const string Spring = "cluster-spring-2027";

    private static readonly string[] Holders = ["renewed", "undecided", "not-renewed", "sponsor-left", "renewal-queued", "moved-in"];

    public override async Task RecordPastAsync(Recorder site)
    {
        await AddTermAsync(site, "Winter 2027", -30, 20);
        await AddTermAsync(site, "Spring 2027", 21, 50);
        await site.Registrar.AddAsync([.. Holders, "moved-out"]);
        await SponsorAsync(site, "renewed");
        await SponsorAsync(site, "undecided");
        await SponsorAsync(site, "not-renewed");
        await SponsorAsync(site, "sponsor-left", "sponsor2");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        site.Requests["renewal, scheduled"] = await AnswerRenewalAsync(site, "renewed", "renew");
        site.Requests["renewal, refused"] = await AnswerRenewalAsync(site, "not-renewed", "end");

        await site.Registrar.LeaveAsync("sponsor2", "uar-sponsor");
        await site.Outage.HoldAsync(["renewal.check-sponsors"], () => site.AdvanceAsync("PT1H"));

        await SponsorAsync(site, "renewal-queued");
        await site.Outage.HoldAsync(["renewal.open"], () => site.Outage.AdvanceWhileHistoryIsBrokenAsync("PT1S"));

        // The import fills the gap before this last term, and leaves it to a job to shorten the grant that is scheduled for spring.
        await AddTermAsync(site, "Autumn 2027", 76, 85);
        await ImportAsync(site);
        await site.Outage.HoldAsync(["terms.warn", "terms.align", "task.digests"], site.SweepAsync);
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal(Holders.Order(), await site.MembersAsync(Winter));
        Assert.Equal(Holders.Order(), await HoldersAsync(site));
        Assert.Single(await site.ReportedAccessAsync("moved-out"));

        Assert.Single(site.MailTo("admin", "No term follows Autumn 2027"));
        Assert.Single(site.MailTo("sponsor", "Moved In"));
        await site.Campus.Site.WaitForMailAsync("admin@example.edu", "Sponsor Left");
        await site.Campus.Site.WaitForMailAsync("sponsor@example.edu", "Renewal Queued");

        var (spring, summer) = (await site.GetAsync("/api/terms/spring-2027"), await site.GetAsync("/api/terms/summer-2027"));
        var grants = await site.ListAsync("/api/grants?person=renewed&scheduled=true");
        var scheduled = Assert.Single(grants, grant => grant.Text("requestId") == site.Requests["renewal, scheduled"]);
        Assert.StartsWith(spring.Text("start"), scheduled.Text("from"));
        Assert.StartsWith(summer.Text("start"), scheduled.Text("until"));

        await AnswerRenewalAsync(site, "undecided", "renew");
        await AnswerRenewalAsync(site, "moved-in", "renew");
        await AnswerRenewalAsync(site, "sponsor-left", "renew", by: "admin");
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        string[] renewed = ["moved-in", "renewed", "sponsor-left", "undecided"];
        Assert.Equal(renewed, await HoldersAsync(site));
        Assert.Equal(renewed, await site.MembersAsync(Spring));

        // The Groups page no longer offers the old term's group, but each person's page reads all their groups from the directory.
        foreach (var holder in Holders)
        {
            var page = (await site.OpenPageAsync($"/admin/users/{holder}")).QuerySelector("#accounts")!.TextContent;
            Assert.Equal(renewed.Contains(holder), page.Contains(Spring, StringComparison.Ordinal));
            Assert.DoesNotContain(Winter, page);
        }
    }

    private static async Task<IEnumerable<string>> HoldersAsync(SiteInUse site) =>
        (await site.ListAsync($"/api/grants?resource={Cluster}")).Select(grant => grant.Text("person")).Order();

    private static async Task AddTermAsync(Recorder site, string name, int firstDay, int lastDay) =>
        await site.PostAsync("/api/terms", new { name, start = Recorder.Day(firstDay), end = Recorder.Day(lastDay) });

    private static async Task SponsorAsync(Recorder site, string person, string sponsor = "sponsor")
    {
        var id = site.Requests[$"sponsored, {person}"] = await site.AskSponsorAsync(person, sponsor);
        await site.ApproveAsync(sponsor, id, typedId: person);
    }

    /// <returns>The renewal's request.</returns>
    private static async Task<string> AnswerRenewalAsync(SiteInUse site, string person, string choice, string by = "sponsor")
    {
        var renewal = Assert.Single((await site.GetAsync("/api/renewals", by)).List("items"), each => each.Text("username") == person);
        await site.PostAsync("/api/renewals", new { decisions = new[] { new { taskId = renewal.Text("taskId"), choice } } }, by);
        await site.Campus.WaitForStatusAsync(renewal.Text("requestId"), choice == "renew" ? "approved" : "rejected");
        return renewal.Text("requestId");
    }

    private static async Task ImportAsync(Recorder site)
    {
        await site.Registrar.JoinAsync("moved-in", Winter);
        object[] documents =
        [
            new { season = "autumn", year = "2026", start = Recorder.Day(-120), end = Recorder.Day(-31) },
            new { season = "summer", year = "2027", start = Recorder.Day(54), end = Recorder.Day(75) },
            OldRequest(site.Requests["imported, sponsored"] = "5ca24c1e0000000000000001", "moved-in", "winter 2027", Recorder.Day(-25)),
            OldRequest(site.Requests["imported, term over"] = "5ca24c1e0000000000000002", "moved-out", "autumn 2026", Recorder.Day(-100)),
        ];
        var export = Path.Combine(site.Campus.Site.DataFolder, "export.json");
        await File.WriteAllLinesAsync(export, documents.Select(document => JsonSerializer.Serialize(document)));
        await site.RunCommandAsync("import sponsored export.json");
    }

    private static object OldRequest(string id, string user, string quarter, string day) => new
    {
        _id = new Dictionary<string, string> { ["$oid"] = id },
        faculty = new { name = "Sidney Sponsor", sunetid = "sponsor" },
        user = new { name = Registrar.NameOf(user), sunetid = user, contact = $"{user}@example.edu" },
        request = new { time = $"{day}T09:00:00Z", quarter, description = "A study" },
        status = "approved",
        history = new[] { new { @event = "request-approved", time = $"{day}T10:00:00Z", user = "sponsor" } },
    };
}
