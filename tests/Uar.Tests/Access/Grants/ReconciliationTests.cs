using System.Text.Json.Nodes;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Grants;

public sealed class ReconciliationTests
{
    [Fact]
    public async Task Missing_members_are_put_back_and_extra_ones_wait_to_be_adopted_or_removed()
    {
        await using var campus = await Campus.StartRealAsync();
        var (domain, admin) = (campus.Domain, await campus.As("admin"));
        var lab = $"CN=lab-internal,{domain.Groups}";
        await campus.AdmitAsync($"{domain.Unique("ada")}@example.edu");
        await campus.SettleAsync();
        var ada = Assert.Single(domain.Read(lab, "member"));
        domain.RemoveMember(lab, ada);
        var (kept, stray) = (domain.AddUser(domain.Unique("kept"), "kept@example.edu"), domain.AddUser(domain.Unique("stray")));
        var inner = domain.AddGroup("inner", domain.AddUser(domain.Unique("nested")));
        Array.ForEach(
            [kept, stray, inner, Assert.Single(domain.FindUsers("(mail=admin@example.edu)"))], member => domain.AddMember(lab, member));

        var drift = await ReconcileAsync(campus);

        string Url(string person) =>
            $"/api/reconciliation/drift/{drift.Single(each => (string?)each!["username"] == domain.Unique(person))!["id"]}";
        Assert.Equal(
            ["extra", "extra", "extra", "extra", "missing"], drift.Select(each => each!["state"]!.ToString().ToLowerInvariant()).Order());
        Assert.Equal(5, domain.Read(lab, "member").Length);
        Assert.Contains("through another group", (await admin.GetAsync("/admin/reconciliation")).Expect(200).Text);
        (await (await campus.As("director")).PostAsync($"{Url("stray")}/remove")).Expect(403);
        (await admin.PostAsync($"{Url("nested")}/remove")).Expect(409);
        (await admin.PostAsync($"{Url("admin")}/adopt", new { reason = "Me too" })).Expect(403);
        (await admin.PostAsync($"{Url("kept")}/adopt", new { until = "P10D" })).Expect(400);
        var adopted = (await admin.PostAsync($"{Url("kept")}/adopt", new { reason = "Lab assistant", until = "P10D" }))
            .Expect(200)["requestId"];
        (await admin.PostAsync($"{Url("stray")}/remove")).Expect(200);
        (await admin.PostAsync($"{Url("stray")}/adopt", new { reason = "Too late" })).Expect(409);
        await campus.SettleAsync();

        Assert.Equal([ada, kept], domain.Read(lab, "member").Intersect([ada, kept, stray]).Order());
        Assert.Contains("gave this access directly", (await admin.GetAsync($"/admin/requests/{adopted}")).Expect(200).Text);
        (await admin.GetAsync($"/api/requests/{adopted}")).Expect(200);
        Assert.Equal(2, (await ReconcileAsync(campus)).Count);

        await campus.Site.AdvanceAsync("P10D");
        await campus.Smtp.WaitForAsync("kept@example.edu", "has ended");
        await campus.SettleAsync();
        Assert.Empty(domain.Read(kept, "memberOf"));
    }

    [Fact]
    public async Task A_search_that_stops_halfway_removes_nobody_and_says_so()
    {
        await using var campus = await Campus.StartRealAsync(DatabaseKind.Sqlite, new() { ["RECONCILE_MINUTES"] = "60" });
        await FinishFirstRunAsync(campus);
        var lab = $"CN=lab-users,{campus.Domain.Groups}";
        for (var number = 0; number < 4; number++)
        {
            var dn = campus.Domain.AddUser(campus.Domain.Unique($"extra{number}"));
            campus.Domain.Set(dn, "description", new string('x', 1000));
            campus.Domain.AddMember(lab, dn);
        }

        await RemoveExtrasAsync(campus);

        // A scheduled run, since an admin's call would use up the answer on looking up their role.
        campus.Domain.Relay.BreakAfter(answerBytes: 3000);
        await campus.Site.AdvanceAsync("PT61M");
        await campus.SettleAsync();
        campus.Domain.Relay.Resume();

        Assert.Equal(4, campus.Domain.Read(lab, "member").Length);
        Assert.Contains("lab-users could not be read", (await (await campus.As("admin")).GetAsync("/admin/reconciliation")).Text);

        await ReconcileAsync(campus);
        Assert.Empty(campus.Domain.Read(lab, "member"));
    }

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task A_scheduled_run_over_1501_members_stops_to_ask_before_removing_many(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Database = database, Settings = { ["RECONCILE_MINUTES"] = "60" } });

        await FinishFirstRunAsync(campus);
        await RemoveExtrasAsync(campus);
        async Task<int> MembersAsync() => (await campus.Directory.MembersAsync("campus-lab")).Count;
        string[] extras = [.. Enumerable.Range(0, 1501).Select(number => $"extra{number}")];
        await campus.Directory.AddNewMembersAsync("campus-lab", extras);

        await campus.Site.AdvanceAsync("PT61M");
        await campus.Site.WaitForMailAsync("admin@example.edu", "Reconciliation stopped");

        var admin = await campus.As("admin");
        Assert.Equal("1501", (await admin.GetAsync("/api/reconciliation"))["held"]);
        Assert.Equal(1501, await MembersAsync());

        await campus.Directory.KeepOnlyAsync("campus-lab", extras[..10]);
        await ReconcileAsync(campus);
        (await admin.PostAsync("/api/reconciliation/confirm", new { count = 1501 })).Expect(409);
        Assert.Equal(10, await MembersAsync());
        (await admin.PostAsync("/api/reconciliation/confirm", new { count = 10 })).Expect(200);
        await campus.SettleAsync();
        Assert.Equal(0, await MembersAsync());
        Assert.Single(campus.Site.Mail("admin@example.edu"));
    }

    /// <summary>The first sweep starts a run, which has to be over before there are any members.</summary>
    private static async Task FinishFirstRunAsync(Campus campus)
    {
        await campus.Site.AdvanceAsync("PT1S");
        await campus.SettleAsync();
    }

    private static async Task RemoveExtrasAsync(Campus campus)
    {
        var admin = await campus.As("admin");
        foreach (var resource in (await admin.GetAsync("/api/resources")).Expect(200).Json["items"]!.AsArray())
        {
            (await admin.PatchAsync($"/api/resources/{resource!["key"]}", new { removesExtraMembers = true })).Expect(200);
        }
    }

    private static async Task<JsonArray> ReconcileAsync(Campus campus)
    {
        var admin = await campus.As("admin");
        (await admin.PostAsync("/api/reconciliation")).Expect(202);
        await campus.SettleAsync();
        return (await admin.GetAsync("/api/reconciliation/drift")).Expect(200).Json["items"]!.AsArray();
    }
}
