using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Uar.Core.Accounts;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Errors;
using Uar.Core.Lifecycle;
using Uar.Core.Vpn;
using Uar.Tests.Pages;
using Uar.Tests.Support;
using Uar.Tests.Vpn;
using static Microsoft.Playwright.Assertions;
using static Uar.Tests.Lifecycle.LifecycleCalls;

namespace Uar.Tests.Lifecycle;

public sealed class LifecycleTests(LifecycleSite fixture) : IClassFixture<LifecycleSite>, IDisposable
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestSite _site = fixture.Campus.Site;

    private IDirectory Directory => _site.Services.GetRequiredService<IDirectory>();

    public void Dispose() => fixture.Fault = _ => null;

    [Fact]
    [Trait("Fault", "operations 11")]
    public async Task Disabling_ends_grants_sessions_and_a_differently_named_record_and_enabling_gives_the_same_back()
    {
        await _campus.JoinAsync("leaver");
        await _site.DbAsync(db => db.VpnRecords.Where(record => record.Username == "leaver")
            .ExecuteUpdateAsync(set => set.SetProperty(record => record.Username, "l.eaver")));
        Task<VpnState> VpnAsync() =>
            _site.DbAsync(db => db.VpnRecords.Where(record => record.Username == "l.eaver").Select(record => record.State).SingleAsync());
        var end = (await DirectGrant.GiveAsync(_site, "leaver", "prod-read", "PT20H", "On call")).Until;
        await _campus.SettleAsync();
        await _site.SignInAsync("leaver", Password);

        (await _campus.OrderAsync("disable_both", "Leaver")).Expect(200);

        var entry = await _campus.EntryAsync("leaver");
        Assert.Equal((false, 0, VpnState.Revoked), (entry.Enabled, entry.MemberOf.Count, await VpnAsync()));
        Assert.Empty(await _campus.LiveGrantsAsync("leaver"));
        Assert.False(await _site.DbAsync(db => db.Sessions.AnyAsync(session => session.DirectoryId == entry.Id)));

        await _campus.SettleAsync();
        (await _campus.OrderAsync("enable_both", "leaver")).Expect(200);

        entry = await _campus.EntryAsync("leaver");
        Assert.Equal((true, 2, VpnState.Active), (entry.Enabled, entry.MemberOf.Count, await VpnAsync()));
        var grants = await _campus.LiveGrantsAsync("leaver");
        Assert.Equal([("campus-lab", null), ("prod-read", end)], grants.Select(grant => (grant.ResourceKey, grant.Until)).Order());
        Assert.All(grants, grant => Assert.Equal((true, "admin"), (grant.IsDirect, grant.ApprovedBy.Single())));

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
        var (admins, second) = (BuiltInNames.RoleGroup("admin"), await _campus.EntryAsync("sponsor"));
        await Directory.AddMemberAsync(admins, second.Id, default);
        var disable = (await _campus.OrderAsync("disable_ad", "later", TimeSpan.FromHours(1), by: "sponsor")).Expect(200).ActionId();
        var enable = (await _campus.OrderAsync("enable_ad", "later", TimeSpan.FromHours(2), by: "sponsor")).Expect(200).ActionId();
        await Directory.RemoveMemberAsync(admins, second.Id, default);
        var admin = await _campus.As("admin");

        Assert.Equal(0, (int)(await admin.PostAsync($"{Route}/process", new { processAll = true })).Expect(200).Json["summary"]!["total"]!);
        await _site.AdvanceAsync("PT50M");
        Assert.Equal(LifecycleState.Queued, (await _campus.ActionAsync(disable)).State);

        await _site.AdvanceAsync("PT2H");
        await _campus.WaitForActionAsync(enable, LifecycleState.Failed);
        Assert.Equal(LifecycleState.Completed, (await _campus.ActionAsync(disable)).State);
        Assert.False((await _campus.EntryAsync("later")).Enabled);
        await _site.WaitForMailAsync("admin@example.edu", "scheduled lifecycle action");

        (await admin.PostAsync($"{Route}/{enable}/retry")).Expect(200);
        await _campus.WaitForActionAsync(enable, LifecycleState.Completed);
        Assert.Equal(["admin"], (await _campus.LiveGrantsAsync("later")).Single().ApprovedBy);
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
        Assert.Equal(history, (await _campus.ActionAsync(id)).History.OrderBy(entry => entry.Number).Select(entry => entry.Event));
        Assert.Equal(
            history.Length, await _site.DbAsync(db => db.AuditEvents.CountAsync(each => each.TargetId == id && each.Type.StartsWith("lifecycle."))));
    }

    [Fact]
    public async Task A_promotion_survives_disabling_and_enabling_and_can_be_undone()
    {
        await _campus.JoinAsync("promoted");
        async Task<(VpnState, string)> AfterAsync(string type)
        {
            await _campus.SettleAsync();
            (await _campus.OrderAsync(type, "promoted")).Expect(200);
            var record = await _site.DbAsync(db => db.VpnRecords.SingleAsync(each => each.Username == "promoted"));
            return (record.State, record.Portal);
        }

        Assert.Equal((VpnState.Active, VpnPortals.Management), await AfterAsync("promote_vpn_role"));
        Assert.Equal((VpnState.Disabled, VpnPortals.Management), await AfterAsync("disable_ad"));
        Assert.Equal((VpnState.Active, VpnPortals.Management), await AfterAsync("enable_ad"));
        Assert.Equal((VpnState.Active, VpnPortals.Limited), await AfterAsync("demote_vpn_role"));
        Assert.Null(Assert.Single(await _campus.LiveGrantsAsync("promoted")).OnlyGroups);
    }

    [Fact]
    public async Task Vpn_access_alone_neither_prolongs_a_created_account_nor_opens_a_disabled_one()
    {
        await _campus.JoinAsync("remote");
        var end = DateTimeOffset.FromUnixTimeSeconds(_site.Clock.GetUtcNow().AddHours(9).ToUnixTimeSeconds());
        var lab = (await _campus.LiveGrantsAsync("remote")).Single();
        await _site.InScopeAsync(services => DirectGrant.MoveAsync(services, lab.Id, end));

        (await _campus.OrderAsync("promote_vpn_role", "remote")).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal(end, (await _campus.EntryAsync("remote")).ExpiresAt);

        (await _campus.OrderAsync("disable_both", "remote")).Expect(200);
        (await _campus.OrderAsync("restore_vpn", "remote")).Expect(200);
        await _campus.SettleAsync();
        Assert.Single(await _campus.LiveGrantsAsync("remote"));
        Assert.False((await _campus.EntryAsync("remote")).Enabled);
    }

    [Fact]
    public async Task The_management_portal_ends_with_the_resource_that_gave_it()
    {
        Task SetPortalAsync(string? portal) => _site.DbAsync(db => db.Resources.Where(resource => resource.Key == "prod-read")
            .ExecuteUpdateAsync(set => set.SetProperty(resource => resource.VpnPortal, portal)));
        await _campus.JoinAsync("operator");
        await SetPortalAsync(VpnPortals.Management);
        var grant = await DirectGrant.GiveAsync(_site, "operator", "prod-read", "PT20H", "On call");
        await _campus.SettleAsync();
        await _site.DbAsync(db => db.VpnRecords.Where(record => record.Username == "operator")
            .ExecuteUpdateAsync(set => set.SetProperty(record => record.Portal, VpnPortals.Management)));

        var revoked = await (await _campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Off call" });
        await SetPortalAsync(null);

        revoked.Expect(200);
        var after = await _site.DbAsync(db => db.VpnRecords.SingleAsync(record => record.Username == "operator"));
        Assert.Equal((VpnState.Active, VpnPortals.Limited), (after.State, after.Portal));
    }

    [Fact]
    public async Task What_two_disablings_took_is_given_back_once_and_an_enabling_that_was_overtaken_fails()
    {
        await _campus.JoinAsync("twice");
        (await _campus.OrderAsync("disable_ad", "twice")).Expect(200);
        await DirectGrant.GiveAsync(_site, "twice", "campus-lab", "P9D", "Back for a week");
        await _site.AdvanceAsync("PT1S");
        (await _campus.OrderAsync("disable_ad", "twice")).Expect(200);
        await _campus.SettleAsync();
        var enable = (await _campus.OrderAsync("enable_ad", "twice")).Expect(200).ActionId();
        Assert.NotNull(Assert.Single(await _campus.LiveGrantsAsync("twice")).Until);

        // As it stands when a second admin has confirmed it and a disabling came before the sweep.
        (await _campus.OrderAsync("disable_ad", "twice")).Expect(200);
        await _site.DbAsync(db => db.LifecycleActions.Where(action => action.Id == enable)
            .ExecuteUpdateAsync(set => set.SetProperty(action => action.State, LifecycleState.Pending)));
        (await (await _campus.As("admin")).PostAsync($"{Route}/process", new { processAll = true })).Expect(200);
        await _campus.WaitForActionAsync(enable, LifecycleState.Failed);
        Assert.Contains("ended meanwhile", (await _campus.ActionAsync(enable)).Error);
    }

    [Fact]
    public async Task An_admin_cannot_stop_an_action_that_takes_their_own_access()
    {
        var admin = await _campus.As("admin");
        await admin.AddRecordAsync("admin");
        var id = (await _campus.OrderAsync("revoke_vpn", "admin", TimeSpan.FromDays(300))).Expect(200).ActionId();

        (await admin.PostAsync($"{Route}/{id}/cancel")).Expect(403);
        (await admin.DeleteAsync($"{Route}/{id}")).Expect(403);
        Assert.Equal(LifecycleState.Queued, (await _campus.ActionAsync(id)).State);
    }

    [Fact]
    public async Task Bad_orders_are_refused_by_their_field_and_accounts_that_are_not_ours_are_left_alone()
    {
        var admin = await _campus.As("admin");
        Assert.Contains("actionType", (await _campus.OrderAsync("add_to_group", "student")).Expect(400).Text);
        Assert.Contains(
            "no account named", (await _campus.OrderAsync("disable_ad", "nobody")).Expect(400).Json["errors"]!["targetUsername"]!.ToString());
        Assert.Contains("staff rights", (await _campus.OrderAsync("disable_ad", "admin")).Expect(400)["error"]);
        Assert.Contains("never had access", (await _campus.OrderAsync("disable_ad", (await AddUserAsync("outsider")).Username)).Expect(400)["error"]);
        var (bound, now) = (await AddUserAsync("bound"), _site.Clock.GetUtcNow());
        await _site.DbAsync(db =>
        {
            db.Accounts.Add(new Account { DirectoryId = bound.Id, Username = "bound", Name = "B", Origin = AccountOrigin.Linked, CreatedAt = now });
            return db.SaveChangesAsync();
        });
        Assert.Contains("never had access", (await _campus.OrderAsync("disable_ad", "bound")).Expect(400)["error"]);
        (await admin.PostAsync(Route, new { actionType = "disable_ad", targetUsername = "student", reason = "Left", scheduledFor = "soon" }))
            .Expect(400);
        (await admin.GetAsync($"{Route}?status=7")).Expect(400);
        var tooMany = Enumerable.Repeat(new { actionType = "revoke_vpn", targetUsername = "x" }, 101);
        (await admin.PostAsync($"{Route}/batch", new { batchType = "revoke", description = "All", actions = tooMany })).Expect(400);

        await DirectGrant.GiveAsync(_site, "outsider", "prod-read", "PT1H", "On call");
        Assert.Contains("Someone disabled", (await _campus.OrderAsync("enable_ad", "outsider")).Expect(409)["error"]);
    }

    [Fact]
    [Trait("Fault", "operations 22")]
    public async Task Only_harmless_groups_of_resources_can_be_changed_and_membership_is_a_grant()
    {
        var admin = await _campus.As("admin");
        Assert.DoesNotContain("uar-admin", (await admin.GetAsync("/api/admin/groups")).Expect(200).Text);
        (await _campus.MemberAsync(HttpMethod.Post, "uar-admin", "student")).Expect(404);
        (await _campus.MemberAsync(HttpMethod.Delete, BuiltInNames.RoleGroup("admin"), "admin")).Expect(404);
        Assert.Contains("owner role", (await _campus.MemberAsync(HttpMethod.Post, "uar-owner", "student")).Expect(409)["error"]);
        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "admin")).Expect(403);

        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "student")).Expect(200);
        (await _campus.MemberAsync(HttpMethod.Post, "PROD-READ", "student")).Expect(200);
        var grant = Assert.Single(await _campus.LiveGrantsAsync("student"));
        Assert.Equal((true, TimeSpan.FromHours(24)), (grant.IsDirect, grant.Until - grant.From));
        Assert.Equal([BuiltInNames.Group("prod-read")], (await _campus.EntryAsync("student")).MemberOf);

        await _campus.SettleAsync();
        (await _campus.MemberAsync(HttpMethod.Delete, "prod-read", "student")).Expect(200);
        Assert.Empty(await _campus.LiveGrantsAsync("student"));
        Assert.Empty((await _campus.EntryAsync("student")).MemberOf);
    }

    [Fact]
    public async Task A_group_neither_prolongs_a_created_account_nor_opens_a_disabled_one()
    {
        await _campus.JoinAsync("brief");
        var end = DateTimeOffset.FromUnixTimeSeconds(_site.Clock.GetUtcNow().AddHours(9).ToUnixTimeSeconds());
        var lab = (await _campus.LiveGrantsAsync("brief")).Single();
        await _site.InScopeAsync(services => DirectGrant.MoveAsync(services, lab.Id, end));

        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "brief")).Expect(200);
        Assert.Equal([end, end], (await _campus.LiveGrantsAsync("brief")).Select(grant => grant.Until));

        (await _campus.OrderAsync("disable_ad", "brief")).Expect(200);
        Assert.Contains("Enable it first", (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "brief")).Expect(409)["error"]);
    }

    [Fact]
    [Trait("Fault", "operations 21")]
    public async Task A_refused_removal_fails_an_outage_delays_it_and_a_group_that_cannot_be_read_is_not_shown_empty()
    {
        var admin = await _campus.As("admin");
        await Directory.AddMemberAsync(BuiltInNames.Group("prod-read"), (await AddUserAsync("stuck")).Id, default);
        fixture.Fault = call => call == nameof(IDirectory.RemoveMemberAsync) ? new DirectoryRefusedException("The directory refused.") : null;

        Assert.Equal("The directory refused.", (await _campus.MemberAsync(HttpMethod.Delete, "prod-read", "stuck")).Expect(409)["error"]);

        fixture.Fault = call => call is nameof(IDirectory.RemoveMemberAsync) or nameof(IDirectory.MembersOfAsync)
            ? new OutageException("The directory", "it is off")
            : null;
        (await admin.GetAsync("/api/admin/groups/prod-read/members")).Expect(503);
        Assert.Contains("not answering", (await admin.GetAsync("/admin/groups/members?group=prod-read")).Expect(503).Text);
        var id = (await admin.GetAsync($"{Route}?username=stuck&status=failed")).Json["actions"]![0]!["id"]!.ToString();
        (await admin.PostAsync($"{Route}/{id}/retry")).Expect(200);
        await _site.WaitUntilAsync(() => _site.DbAsync(db => db.Incidents.AnyAsync(each => each.Title.Contains("stuck"))), "there is an incident");
        Assert.Equal(LifecycleState.Processing, (await _campus.ActionAsync(id)).State);

        fixture.Fault = _ => null;
        await _campus.WaitForActionAsync(id, LifecycleState.Completed);
        Assert.Empty((await _campus.EntryAsync("stuck")).MemberOf);
    }

    [Fact]
    [Trait("Fault", "operations 15")]
    public async Task Members_and_actions_past_the_hundredth_are_a_page_away()
    {
        var (admin, group) = (await _campus.As("admin"), DistinguishedName.Normalize(BuiltInNames.Group("prod-read")));
        var now = _site.Clock.GetUtcNow();
        await _site.DbAsync(db =>
        {
            foreach (var number in Enumerable.Range(100, 101))
            {
                var (name, at) = ($"zz{number}", now.AddSeconds(number - 1000));
                var user = db.BuiltInUsers.Add(new BuiltInUser { Username = name, Name = name }).Entity;
                db.BuiltInMemberships.Add(new BuiltInMembership { GroupId = group, MemberId = user.Id });
                db.LifecycleActions.Add(new LifecycleAction
                {
                    Type = "disable_ad",
                    Username = name,
                    Reason = "Left",
                    State = LifecycleState.Completed,
                    RequestedBy = "admin",
                    Admin = "admin",
                    CreatedAt = at,
                    UpdatedAt = at,
                    DueAt = at,
                });
            }

            return db.SaveChangesAsync();
        });

        var members = (await admin.GetAsync("/api/admin/groups/prod-read/members?q=zz&page=2")).Expect(200).Json;
        Assert.Equal(("zz200", 101), (members["members"]!.AsArray().Single()!["username"]!.ToString(), (int)members["pagination"]!["total"]!));
        var oldest = (await admin.GetAsync($"{Route}?username=ZZ&page=2")).Expect(200).Json["actions"]!.AsArray().Single()!;
        Assert.Equal("zz100", oldest["targetUsername"]!.ToString());
        var page = await Visit.OpenAsync(
            await _campus.As("auditor"), "/admin/lifecycle?username=zz&scope=account&sortBy=username&sortOrder=asc&page=3");
        Assert.Equal("zz200", page.Expect(200).One("tbody a").TextContent);
    }

    [Fact]
    public async Task An_admin_disables_several_people_and_changes_a_group_in_the_browser()
    {
        await _campus.JoinAsync("browsed");
        await using var browser = await TestBrowser.NewContextAsync(_site.Url);
        var cookies = (await _campus.As("admin")).Cookies.GetAllCookies();
        await browser.AddCookiesAsync(cookies.Select(cookie => new Cookie { Name = cookie.Name, Value = cookie.Value, Url = _site.Url }));
        var page = await browser.NewPageAsync();
        Task Click(string text) => page.Locator("main :is(a, button, summary):visible", new() { HasText = text }).First.ClickAsync();
        async Task See(string text)
        {
            await Expect(page.Locator("main")).ToContainTextAsync(text, new() { Timeout = 30_000 });
            await TestBrowser.AssertAccessibleAsync(page);
        }

        await page.GotoAsync("/admin/groups");
        await See("Given by");
        await Click("prod-read");
        await page.Locator("#field-username").FillAsync("browsed");
        await page.GetByLabel("Why they need it").FillAsync("On call");
        await Click("Add the member");
        await See("Granted this group alone");
        var row = page.Locator(".holdings > li", new() { HasText = "browsed" });
        await row.Locator("summary").ClickAsync();
        await row.GetByLabel("Reason").FillAsync("Off call");
        await row.GetByRole(AriaRole.Button, new() { Name = "Remove the member" }).ClickAsync();
        await Expect(page.Locator("main")).ToContainTextAsync("Takes browsed out of prod-read", new() { Timeout = 30_000 });

        await page.GotoAsync("/admin/lifecycle/new");
        await page.Locator("#field-type").SelectOptionAsync("disable_both");
        await page.GetByLabel("Usernames").FillAsync("browsed\nmistyped");
        await page.GetByLabel("Reason").FillAsync("Graduated");
        await Click("Continue");
        await See("Loses: Campus lab");
        await Click("Change");
        await See("Usernames");
        await Click("Continue");
        await page.GetByText("Will fail").WaitForAsync();
        Assert.True((await _campus.EntryAsync("browsed")).Enabled);
        await Click("Run now for 1 person");
        await See("1 of 2 completed, 1 failed");
        Assert.False((await _campus.EntryAsync("browsed")).Enabled);
        await Click("mistyped");
        await Click("Delete…");
        await See("no account named mistyped");
        await Click("Delete the action");
        await Click("Batches");
        await See("1 of 2");
    }

    private Task<DirectoryAccount> AddUserAsync(string name) =>
        Directory.CreateAccountAsync(new NewAccount(name, name, null, "Made by hand"), default);
}
