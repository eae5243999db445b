using Uar.Tests.Support;
using static Uar.Tests.Bulk.Lifecycle.LifecycleCalls;

namespace Uar.Tests.Bulk.Lifecycle;

public sealed class RealLifecycleTests
{
    [Fact]
    [Trait("Fault", "operations 10")]
    [Trait("Fault", "operations 21")]
    public async Task On_Samba_only_the_disable_bit_changes_actions_keep_their_order_and_a_nested_member_is_not_called_removed()
    {
        await using var campus = await Campus.StartRealAsync();
        var (domain, admin, name) = (campus.Domain, await campus.As("admin"), campus.Domain.Unique("linked"));
        var (dn, group) = (domain.AddUser(name), $"CN=lab-internal,{domain.Groups}");
        const int SmartCardUser = 0x40200;
        domain.Set(dn, "userAccountControl", $"{SmartCardUser}");
        (await campus.MemberAsync(HttpMethod.Post, "lab-internal", name)).Expect(200);
        Assert.Equal([group], domain.Read(dn, "memberOf"));

        await campus.SettleAsync();
        (await campus.OrderAsync("disable_ad", name)).Expect(200);
        Assert.Equal([$"{SmartCardUser | 2}"], domain.Read(dn, "userAccountControl"));
        Assert.Empty(domain.Read(dn, "memberOf"));

        await campus.SettleAsync();
        string[] types = ["enable_ad", "disable_ad", "enable_ad"];
        var actions = types.Select(actionType => new { actionType, targetUsername = name });
        (await admin.PostAsync($"{Route}/batch", new { batchType = "mixed", description = "Undecided", actions })).Expect(200);
        Assert.Equal([$"{SmartCardUser}"], domain.Read(dn, "userAccountControl"));
        Assert.Equal([group], domain.Read(dn, "memberOf"));
        foreach (var (status, count) in new[] { ("completed", 1), ("partial", 0), ("failed", 0), ("processing", 0) })
        {
            Assert.Equal(count, (await admin.GetAsync($"{Route}/batch?status={status}")).Expect(200).Json["batches"]!.AsArray().Count);
        }

        var later = (await campus.OrderAsync("disable_ad", name, TimeSpan.FromDays(1))).Expect(200).ActionId();
        var race = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => admin.PostAsync($"{Route}/process", new { actionId = later })));
        Assert.Equal([200, 409, 409, 409], race.Select(reply => reply.Status).Order());

        domain.AddMember(group, domain.AddGroup("team", dn));
        Assert.Contains("through another", (await campus.MemberAsync(HttpMethod.Delete, "lab-internal", name)).Expect(409)["error"]);
        (await campus.Stranger.SendAsync(HttpMethod.Get, "/api/cron/process-lifecycle-queue", null, ("Authorization", "Bearer ")))
            .Expect(401);
    }

    [Fact]
    public async Task With_two_admins_an_action_that_gives_access_waits_for_the_second()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var admin = await campus.As("admin");
        await campus.Directory.GiveRoleAsync("owner", "admin");
        async Task AnswerAsync(string outcome)
        {
            string[] requestIds = [Assert.Single(await campus.Records.HeldGrantsAsync()).RequestId];
            (await (await campus.As("owner")).PostAsync("/api/grants/held", new { requestIds, outcome, comment = "Seen" })).Expect(200);
        }

        var add = (await campus.MemberAsync(HttpMethod.Post, "prod-read", "student")).Expect(202)["actionId"]!;
        await campus.Site.AdvanceAsync("PT1M");
        Assert.Equal("pending", (await campus.ActionAsync(add)).Status);
        await AnswerAsync("approved");
        await campus.WaitForActionAsync(add, "completed");
        (await campus.OrderAsync("disable_ad", "student")).Expect(200);

        var refused = (await campus.OrderAsync("enable_ad", "student")).Expect(202).ActionId();
        await AnswerAsync("rejected");
        await campus.WaitForActionAsync(refused, "failed");
        var cancelled = (await campus.OrderAsync("enable_ad", "student")).Expect(202).ActionId();
        (await admin.PostAsync($"{Route}/{cancelled}/cancel")).Expect(200);
        Assert.Empty(await campus.Records.HeldGrantsAsync());
        Assert.False((await campus.Directory.AccountAsync("student")).Enabled);

        var confirmed = (await campus.OrderAsync("enable_ad", "student")).Expect(202).ActionId();
        await AnswerAsync("approved");
        await campus.WaitForActionAsync(confirmed, "completed");
        Assert.True(await campus.Directory.AccountAsync("student") is { Enabled: true, MemberOf.Count: 1 });
    }
}
