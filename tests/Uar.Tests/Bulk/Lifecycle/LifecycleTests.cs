using Microsoft.EntityFrameworkCore;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Provisioning.Vpn;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Bulk.Lifecycle.LifecycleCalls;

namespace Uar.Tests.Bulk.Lifecycle;

public sealed class LifecycleTests(LifecycleSite fixture) : IClassFixture<LifecycleSite>
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestSite _site = fixture.Campus.Site;

    private TestDirectory Directory => _campus.Directory;

    [Fact]
    [Trait("Fault", "operations 11")]
    public async Task Disabling_ends_grants_sessions_and_a_differently_named_record_and_enabling_gives_the_same_back()
    {
        await _campus.JoinAsync("leaver", vpnUsername: "l.eaver");
        async Task<string> VpnAsync() => (await _campus.Records.VpnRecordAsync("l.eaver")).Status;
        var onCall = await _campus.AdoptAsync("leaver", "prod-read", "PT20H", "On call");
        var end = (await _campus.Records.GrantOfRequestAsync(onCall)).Until;
        await _campus.SettleAsync();
        await _site.SignInAsync("leaver", Password);
        var approvers = (await _campus.Records.LiveGrantsOfAsync("leaver")).OrderBy(grant => grant.Resource)
            .SelectMany(grant => grant.ApprovedBy);

        (await _campus.OrderAsync("disable_both", "Leaver")).Expect(200);

        var entry = await Directory.AccountAsync("leaver");
        Assert.Equal((false, 0, "revoked"), (entry.Enabled, entry.MemberOf.Count, await VpnAsync()));
        Assert.Empty(await _campus.Records.LiveGrantsOfAsync("leaver"));
        Assert.False(await _site.DbAsync(db => db.Sessions.AnyAsync(session => session.DirectoryId == entry.Id)));

        await _campus.SettleAsync();
        (await _campus.OrderAsync("enable_both", "leaver")).Expect(200);

        entry = await Directory.AccountAsync("leaver");
        Assert.Equal((true, 2, "active"), (entry.Enabled, entry.MemberOf.Count, await VpnAsync()));
        var grants = await _campus.Records.LiveGrantsOfAsync("leaver");
        Assert.Equal([("campus-lab", null), ("prod-read", end)], grants.Select(grant => (grant.Resource, grant.Until)).Order());
        Assert.Equal(approvers, grants.OrderBy(grant => grant.Resource).SelectMany(grant => grant.ApprovedBy));

        // What is revoked after the enabling is not brought back by another.
        foreach (var grant in grants)
        {
            (await (await _campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Misuse" })).Expect(200);
        }

        await _campus.SettleAsync();
        Assert.Contains("no access left", (await _campus.OrderAsync("enable_ad", "leaver")).Expect(409)["error"]);
    }

    [Fact]
    [Trait("Fault", "operations 3")]
    public async Task A_scheduled_action_waits_and_gives_nothing_once_its_admin_has_left()
    {
        await _campus.JoinAsync("later");
        await Directory.GiveRoleAsync("sponsor", "admin");
        var disable = (await _campus.OrderAsync("disable_ad", "later", TimeSpan.FromHours(1), by: "sponsor")).Expect(200).ActionId();
        var enable = (await _campus.OrderAsync("enable_ad", "later", TimeSpan.FromHours(2), by: "sponsor")).Expect(200).ActionId();
        await Directory.TakeRoleAsync("sponsor", "admin");
        var admin = await _campus.As("admin");

        Assert.Equal(0, (int)(await admin.PostAsync($"{Route}/process", new { processAll = true })).Expect(200).Json["summary"]!["total"]!);
        await _site.AdvanceAsync("PT50M");
        Assert.Equal("queued", (await _campus.ActionAsync(disable)).Status);

        await _site.AdvanceAsync("PT2H");
        await _campus.WaitForActionAsync(enable, "failed");
        Assert.Equal("completed", (await _campus.ActionAsync(disable)).Status);
        Assert.False((await Directory.AccountAsync("later")).Enabled);
        await _site.WaitForMailAsync("admin@example.edu", "scheduled lifecycle action");

        (await admin.PostAsync($"{Route}/{enable}/retry")).Expect(200);
        await _campus.WaitForActionAsync(enable, "completed");
        Assert.Single(await _campus.Records.LiveGrantsOfAsync("later"));
    }

    [Fact]
    [Trait("Fault", "operations 2")]
    [Trait("Fault", "operations 4")]
    [Trait("Fault", "operations 27")]
    public async Task A_retried_action_blocks_nothing_a_deleted_one_keeps_its_history_and_cron_needs_only_its_token()
    {
        await _campus.JoinAsync("retried");
        var admin = await _campus.As("admin");
        var id = (await _campus.OrderAsync("restore_vpn", "retried")).Expect(409).ActionId();
        (await admin.PostAsync($"{Route}/{id}/cancel")).Expect(409);
        (await admin.PostAsync($"{Route}/{id}/retry")).Expect(200);
        foreach (var method in new[] { HttpMethod.Get, HttpMethod.Post })
        {
            Task<Reply> CronAsync(TestClient client, string token) =>
                client.SendAsync(method, "/api/cron/process-lifecycle-queue", null, ("Authorization", $"Bearer {token}"));
            (await CronAsync(_campus.Stranger, LifecycleSite.CronSecret)).Expect(200);
            (await CronAsync(admin, "wrong")).Expect(401);
        }

        var done = (await _campus.OrderAsync("promote_vpn_role", "retried")).Expect(200).ActionId();
        Assert.Equal("Management", (await admin.GetAsync($"{Route}/{done}")).Json["targetAccount"]!["portalType"]!.ToString());
        (await admin.DeleteAsync($"{Route}/{done}")).Expect(409);
        (await admin.DeleteAsync($"{Route}/{id}")).Expect(200);

        Assert.DoesNotContain(id, (await admin.GetAsync(Route)).Expect(200).Text);
        string[] history = ["created", "processing", "failed", "retry", "processing", "failed", "deleted"];
        var deleted = Assert.Single((await admin.GetAsync($"{Route}?status=deleted")).Expect(200).Json["actions"]!.AsArray())!;
        Assert.Equal(history, deleted["history"]!.AsArray().Reverse().Select(entry => (string?)entry!["event"]));
        Assert.Equal(
            history.Length,
            await _site.DbAsync(db => db.AuditEvents.CountAsync(each => each.TargetId == id && each.Type.StartsWith("lifecycle."))));
    }

    [Fact]
    public async Task What_two_disablings_took_is_given_back_once_and_an_enabling_that_was_overtaken_fails()
    {
        await _campus.JoinAsync("twice");
        (await _campus.OrderAsync("disable_ad", "twice")).Expect(200);
        await _site.AdvanceAsync("PT1S");
        await _campus.OrderAsync("disable_ad", "twice");
        await _campus.SettleAsync();
        var enable = (await _campus.OrderAsync("enable_ad", "twice")).Expect(200).ActionId();
        Assert.Single(await _campus.Records.LiveGrantsOfAsync("twice"));

        // As it stands when a second admin has confirmed it and a disabling came before the sweep.
        (await _campus.OrderAsync("disable_ad", "twice")).Expect(200);
        await Planted.PendingActionAsync(_site, enable);
        (await (await _campus.As("admin")).PostAsync($"{Route}/process", new { processAll = true })).Expect(200);
        await _campus.WaitForActionAsync(enable, "failed");
        Assert.Contains("ended meanwhile", (await _campus.ActionAsync(enable)).ErrorMessage);
    }

    [Fact]
    public async Task An_undo_reverses_only_what_the_batch_changed_and_a_stop_keeps_its_scheduled_actions_from_running()
    {
        var admin = await _campus.As("admin");
        async Task<string> OrderAsync(TimeSpan? after, params string[] usernames)
        {
            var scheduledFor = _site.Clock.GetUtcNow() + after;
            var actions = usernames.Select(targetUsername => new { actionType = "disable_both", targetUsername, scheduledFor });
            return (await admin.PostAsync($"{Route}/batch", new { batchType = "disable", description = "Graduates", actions })).Expect(200)
                .BatchId();
        }

        await Task.WhenAll(_campus.JoinAsync("mistaken"), _campus.JoinAsync("barred"), _campus.JoinAsync("gone"));
        (await _campus.OrderAsync("revoke_vpn", "barred")).Expect(200);
        (await _campus.OrderAsync("disable_ad", "gone")).Expect(200);
        var id = await OrderAsync(after: null, "mistaken", "barred", "gone");

        await _campus.UndoAsync(id);

        Assert.Equal(["undone", "undone", "kept"], await _campus.RowStatesAsync(id));
        Assert.True(await Directory.AccountAsync("mistaken") is { Enabled: true, MemberOf.Count: 1 });
        Assert.Equal((true, false), ((await Directory.AccountAsync("barred")).Enabled, (await Directory.AccountAsync("gone")).Enabled));
        Assert.Equal(
            ("active", "revoked"),
            ((await _campus.Records.VpnRecordAsync("mistaken")).Status, (await _campus.Records.VpnRecordAsync("barred")).Status));

        var overtaken = await OrderAsync(after: null, "barred");
        await Directory.GiveRoleAsync("barred", "auditor");
        await _campus.UndoAsync(overtaken);
        Assert.Equal(["kept"], await _campus.RowStatesAsync(overtaken));
        Assert.False((await Directory.AccountAsync("barred")).Enabled);

        var later = await OrderAsync(TimeSpan.FromHours(1), "mistaken");
        (await admin.PostAsync($"/api/batches/{later}/stop")).Expect(202);
        await _campus.EndOfAsync(later, "stopped");
        await _site.AdvanceAsync("PT2H");
        await _campus.SettleAsync();
        Assert.True((await Directory.AccountAsync("mistaken")).Enabled);
    }

    [Fact]
    public async Task An_admin_cannot_stop_an_action_that_takes_their_own_access()
    {
        var admin = await _campus.As("admin");
        await admin.AddRecordAsync("admin");
        var id = (await _campus.OrderAsync("revoke_vpn", "admin", TimeSpan.FromDays(300))).Expect(200).ActionId();

        (await admin.PostAsync($"{Route}/{id}/cancel")).Expect(403);
        (await admin.DeleteAsync($"{Route}/{id}")).Expect(403);
        var batchId = await _site.DbAsync(db => db.BatchRows.Where(row => row.Id == id).Select(row => row.BatchId).SingleAsync());
        (await admin.PostAsync($"/api/batches/{batchId}/stop")).Expect(403);
        Assert.Equal("queued", (await _campus.ActionAsync(id)).Status);
    }

    [Fact]
    public async Task Bad_orders_are_refused_by_their_field_and_accounts_that_are_not_ours_are_left_alone()
    {
        var admin = await _campus.As("admin");
        Assert.Contains("actionType", (await _campus.OrderAsync("add_to_group", "student")).Expect(400).Text);
        Assert.Contains(
            "no account named",
            (await _campus.OrderAsync("disable_ad", "nobody")).Expect(400).Json["errors"]!["targetUsername"]!.ToString());
        Assert.Contains("staff rights", (await _campus.OrderAsync("disable_ad", "admin")).Expect(400)["error"]);
        await Directory.AddUserAsync("outsider", enabled: false);
        Assert.Contains("never had access", (await _campus.OrderAsync("disable_ad", "outsider")).Expect(400)["error"]);
        await Planted.AccountWithoutGrantsAsync(_site, await Directory.AddUserAsync("bound", enabled: false));
        Assert.Contains("never had access", (await _campus.OrderAsync("disable_ad", "bound")).Expect(400)["error"]);
        (await admin.PostAsync(
            Route, new { actionType = "disable_ad", targetUsername = "student", reason = "Left", scheduledFor = "soon" }))
            .Expect(400);
        (await admin.GetAsync($"{Route}?status=7")).Expect(400);
        var tooMany = Enumerable.Repeat(new { actionType = "revoke_vpn", targetUsername = "x" }, 101);
        (await admin.PostAsync($"{Route}/batch", new { batchType = "revoke", description = "All", actions = tooMany })).Expect(400);

        (await _campus.GiveGroupAsync("outsider", "prod-read", "PT1H", "On call")).Expect(200);
        Assert.Contains("Someone disabled", (await _campus.OrderAsync("enable_ad", "outsider")).Expect(409)["error"]);
    }
}
