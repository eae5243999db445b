using Uar.Core.Platform.Settings;
using Uar.Tests.Access.Terms;
using Uar.Tests.Bulk.Lifecycle;
using Uar.Tests.People.Persons;
using Uar.Tests.Support;

namespace Uar.Tests.People.Leaving;

public sealed class HandoverTests
{
    [Fact]
    public async Task Renewals_outlast_a_holders_absence_and_go_to_a_sponsors_successor()
    {
        await using var campus = await Campus.StartAsync();
        var admin = await campus.As("admin");
        async Task<string[]> MembersAsync(string quarter) => [.. await campus.Directory.MembersAsync($"cluster-2101-{quarter}")];
        async Task LeaveAndReturnAsync(string name)
        {
            (await campus.OrderAsync("disable_ad", name)).Expect(200);
            (await campus.OrderAsync("enable_ad", name)).Expect(200);
            await campus.SettleAsync();
        }

        await campus.GoToAsync("2101-01-10");
        foreach (var name in new[] { "student", "student2", "sponsor2" })
        {
            await campus.SponsorAsync(name);
        }

        await LeaveAndReturnAsync("student2");
        await campus.GoToAsync("2101-03-04");
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["student"]));
        await LeaveAndReturnAsync("student");
        await LeaveAndReturnAsync("student2");
        await campus.GoToAsync("2101-03-05");
        Assert.Equal(["sponsor2", "student2"], (await campus.RenewalsAsync("sponsor")).Keys.Order());

        var waiting = await campus.AskAsAsync("owner", "sponsored", new { sponsor = "sponsor", description = "Proteins" });
        (await admin.PostAsync("/api/deputies", new { absent = "approver", deputy = "sponsor", until = "2101-03-20" })).Expect(201);
        var leaver = await campus.PersonIdAsync("sponsor");
        (await campus.ActOnAsync(leaver, "leave")).Expect(200);
        Assert.Equal(["sponsorships", "tasks", "deputy"], await campus.DutiesAsync(leaver));
        await campus.GoToAsync("2101-03-06");
        var refused = await campus.ActOnAsync(leaver, "handover", new { successor = "approver2" });
        Assert.Contains("sponsor role", refused.Expect(400)["error"]);
        (await campus.ActOnAsync(leaver, "handover", new { successor = "sponsor" })).Expect(400);
        string[] duties = ["deputy"];
        (await campus.ActOnAsync(leaver, "handover", new { successor = "approver2", duties })).Expect(200);
        var handed = (await campus.ActOnAsync(leaver, "handover", new { successor = "sponsor2" })).Expect(200);

        Assert.Contains("nobody sponsors themselves", $"{Assert.Single(handed.Json["kept"]!.AsArray())}");
        Assert.Equal(["sponsorships"], await campus.DutiesAsync(leaver));
        Assert.Equal("approver2", $"{Assert.Single((await admin.GetAsync("/api/deputies")).Items())["deputy"]}");
        Assert.Equal(2, (await admin.GetAsync($"/api/audit?type=person.handed_over&targetId={leaver}")).Items().Count());
        var approval = new { outcome = "approved", requesterId = "owner" };
        (await campus.AnswerAsync("sponsor2", await campus.OpenTaskAsync(waiting), approval)).Expect(200);
        Assert.Null(await campus.ChooseAsync("sponsor2", (await campus.RenewalsAsync("sponsor2"))["student2"]));
        await campus.GoToAsync("2101-04-01");
        Assert.Equal(["student", "student2"], (await MembersAsync("q2")).Except(["owner"]));
        await campus.GoToAsync("2101-06-10");
        Assert.Equal(["student", "student2"], (await campus.RenewalsAsync("sponsor2")).Keys.Except(["owner"]).Order());
    }

    [Fact]
    public async Task With_two_admins_neither_a_merge_nor_a_return_gives_access_alone()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        await campus.Directory.GiveRoleAsync("owner", "admin");
        await campus.HoldAsync("student", "prod-read");
        await campus.As("student2");
        var (old, into) = (await campus.PersonIdAsync("student"), await campus.PersonIdAsync("student2"));
        await campus.Directory.DisableAsync("student");

        Assert.Contains("takes two admins", (await campus.ActOnAsync(old, "merge", new { into, reason = "One" })).Expect(409)["error"]);
        (await campus.ActOnAsync(old, "leave")).Expect(200);
        (await campus.ActOnAsync(old, "merge", new { into, reason = "One" })).Expect(200);
        (await campus.ActOnAsync(into, "return")).Expect(200);
        Assert.Empty(await campus.Directory.MembersAsync("prod-read"));

        string[] requestIds = [Assert.Single(await campus.Records.HeldGrantsAsync()).RequestId];
        (await (await campus.As("owner")).PostAsync("/api/grants/held", new { requestIds, outcome = "approved" })).Expect(200);
        await campus.SettleAsync();
        Assert.Equal(["student2"], await campus.Directory.MembersAsync("prod-read"));
    }

    [Fact]
    public async Task Whichever_of_a_leaving_and_an_approval_commits_first_the_leaver_ends_without_access()
    {
        var overtaking = new Overtaking();
        await using var campus = await Campus.StartAsync(new SiteSetup { Database = DatabaseKind.Postgres, Services = overtaking.AddTo });
        var (admin, approver) = (await campus.As("admin"), await campus.As("approver"));
        foreach (var (name, leavingWins) in new[] { ("student", true), ("student2", false) })
        {
            var task = await campus.OpenTaskAsync(await campus.AskForAsync(name, "prod-read"));
            var id = await campus.PersonIdAsync(name);
            Task<Reply> Leave() => admin.PostAsync($"/api/people/{id}/leave", new { reason = "Dismissed" });
            Task<Reply> Approve() => approver.PostAsync($"/api/tasks/{task}/decision", new { outcome = "approved" });

            var (winner, overtaken) =
                await overtaking.RaceAsync(leavingWins ? Leave : Approve, leavingWins ? Approve : Leave, onlyAtSave: true);
            await campus.SettleAsync();

            winner.Expect(200);
            Assert.Single(overtaken).Expect(leavingWins ? 409 : 200);
            Assert.Equal("left", (await campus.PersonAsync(id))["status"]);
            Assert.Empty(await campus.Records.LiveGrantsAsync(name));
            Assert.Empty(await campus.Directory.MembersAsync("prod-read"));
        }
    }
}
