using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Tests.Processes.Approvals;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Access.Terms.Sponsoring;

namespace Uar.Tests.Access.Terms;

public sealed class DigestTests
{
    private const string Sponsor = "sponsor@example.edu";

    [Fact]
    public async Task Two_nodes_open_more_renewals_than_a_batch_and_the_sponsor_gets_one_notice()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        await using var other = await TestSite.StartAsync(new SiteSetup { Settings = { ["DATABASE_URL"] = campus.Site.DatabaseUrl } });
        await ManyRows.AddSponsoredGrantsAsync(
            campus.Site, 105, "2101-q1", from: Time("2101-01-10"), until: Time("2101-04-01"), renewalDueAt: Time("2101-03-04"));

        var wait = $"P{(Time("2101-03-10") - other.Clock.GetUtcNow()).Days}D";
        await Task.WhenAll(campus.Site.AdvanceAsync(wait), other.AdvanceAsync(wait));
        await campus.SettleAsync();

        var notice = Assert.Single(campus.Site.Mail().Concat(other.Mail()));
        Assert.Equal((Sponsor, "105 renewals wait for your answer"), (notice.To, notice.Subject));
        Assert.Contains("\n- and 55 more\n", notice.Text);
    }

    [Fact]
    public async Task After_a_long_stop_a_renewal_opens_only_while_its_window_is_open_and_other_digests_lead_to_the_inbox()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-01-10");
        await campus.SponsorAsync("student");
        await campus.GoToAsync("2101-04-22");
        Assert.DoesNotContain(await campus.Records.RequestsAsync(), request => request.IsRenewal);

        // The notice and its reminder fall due together, and make one mail.
        await campus.SponsorAsync("student2");
        await campus.GoToAsync("2101-07-16");
        Assert.Equal("1 renewal waits for your answer", Assert.Single(campus.Site.Mail(Sponsor, "/renewals")).Subject);

        await campus.PublishAsync(new Diagram("together").Wait("gather", "P1D").Approval("review", "role:director", ("notify", "digest"))
            .Chain("start", "gather", "review").Flow("review", "yes", "approved").ToString());
        await campus.AskAsAsync("student", "together");
        await campus.AskAsAsync("student2", "together");
        await campus.GoToAsync("2101-07-18");
        foreach (var director in new[] { "director@example.edu", "director2@example.edu" })
        {
            var mail = Assert.Single(campus.Site.Mail(director));
            Assert.Equal(("2 requests wait for your answer", $"{campus.Site.Url}/admin"), (mail.Subject, mail.Link("/admin")));
        }
    }

    [Fact]
    public async Task Those_who_join_a_renewal_get_one_list_and_nobody_is_told_twice_or_of_a_lapse_that_a_new_request_has_mended()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-01-10");
        await campus.SponsorAsync("student");
        await campus.SponsorAsync("student2");
        var visit = await campus.AskAsAsync("owner", "sponsored", new { sponsor = "sponsor", description = "A short visit" });
        var briefly = new { outcome = "approved", requesterId = "owner", until = "2101-01-20" };
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(visit), briefly)).Expect(200);
        await campus.SettleAsync();
        await campus.GoToAsync("2101-03-10");
        campus.Forget("student", "student2", "sponsor");
        var before = campus.Site.Mail(Sponsor).Count;

        await campus.NameDeputyAsync("sponsor", "faculty");
        await campus.GoToAsync("2101-03-11");
        var tasks = await campus.RenewalsAsync("faculty");
        campus.Forget("admin");
        var admin = await campus.As("admin");
        var order = new { approvers = new List<string> { "sponsor2" }, reason = "Shares the project", keep = true };
        (await admin.PostAsync($"/api/tasks/{tasks["student"]}/reassign", order)).Expect(200);
        var renewal = await campus.Site.DbAsync(db => db.Tasks.SingleAsync(task => task.Id == tasks["student"]));
        Assert.Contains("Simulations", (await admin.GetAsync($"/admin/requests/{renewal.RequestId}")).Expect(200).Text);
        var tooEarly = await campus.AnswerAsync("faculty", renewal.Id, new { outcome = "approved", until = "2101-03-20" });
        Assert.Contains("starts on 1 Apr 2101", tooEarly.Expect(400).Text);
        var report = (await admin.GetAsync("/api/terms/2101-q1/report")).Expect(200).Items();
        Assert.Equal("ended", $"{Assert.Single(report, row => $"{row["username"]}" == "owner")["outcome"]}");
        await campus.GoToAsync("2101-03-12");

        var list = Assert.Single(campus.Site.Mail("faculty@example.edu"), mail => !mail.Subject.Contains("is the deputy"));
        Assert.Equal("2 renewals wait for your answer", list.Subject);
        Assert.Contains("as deputy of", list.Text);
        Assert.Equal("1 renewal waits for your answer", Assert.Single(campus.Site.Mail("sponsor2@example.edu")).Subject);
        Assert.Contains("is the deputy", Assert.Single(campus.Site.Mail(Sponsor).Skip(before)).Subject);

        await campus.GoToAsync("2101-04-02");
        await campus.SponsorAsync("student");
        Assert.Equal(["student2"], (await campus.RenewalsAsync("sponsor")).Keys);
        var (asked, silent) = (campus.Site.Mail("student@example.edu").Count, campus.Site.Mail("student2@example.edu").Count);
        await campus.GoToAsync("2101-04-23");
        Assert.Equal((asked, silent + 1), (campus.Site.Mail("student@example.edu").Count, campus.Site.Mail("student2@example.edu").Count));
    }
}
