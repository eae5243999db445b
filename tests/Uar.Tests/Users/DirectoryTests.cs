using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Uar.Core.Directories;
using Uar.Core.Errors;
using Uar.Core.Reconciliation.Sync;
using Uar.Core.Storage;
using Uar.Core.Vpn;
using Uar.Tests.Pages;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;
using static Uar.Tests.Users.DirectorySteps;

namespace Uar.Tests.Users;

public sealed class DirectoryTests(DirectorySite fixture) : IClassFixture<DirectorySite>, IDisposable
{
    private Campus Campus => fixture.Campus;

    private TestSite Site => Campus.Site;

    private IDirectory Directory => Site.Services.GetRequiredService<IDirectory>();

    public void Dispose() => fixture.BeforeCall = null;

    [Fact]
    [Trait("Fault", "operations 25")]
    public async Task The_lists_filter_sort_page_and_export_without_formulas()
    {
        var admin = await Campus.As("admin");
        await Site.AddAccountAsync("list-a", "=HYPERLINK(1)");
        await Directory.SetExpiryAsync((await Site.AddAccountAsync("list-b", "Bea")).Id, Site.Clock.GetUtcNow().AddDays(3), default);
        await Directory.SetEnabledAsync((await Site.AddAccountAsync("list-c", "Çem")).Id, enabled: false, default);
        await AddVpnRecordAsync("list-d", directoryId: null);
        await AddVpnRecordAsync("list-e", Guid.NewGuid().ToString());
        await Campus.ReadDirectoryAsync();

        Assert.Equal("abcde", await UsersAsync(""));
        Assert.Equal("b", await UsersAsync("expiry=soon"));
        Assert.Equal("cde", await UsersAsync("status=disabled"));
        Assert.Equal("cb", await UsersAsync("sortBy=username&sortOrder=desc&pageSize=2&page=2"));
        Assert.Equal("", await UsersAsync("group=nobody"));
        (await admin.GetAsync("/api/admin/users?expiry=someday")).Expect(400);
        var status = (await admin.GetAsync("/api/admin/sync-status?search=list-")).Expect(200).Json["accounts"]!.AsArray();
        Assert.Equal(["ad_only", "ad_only", "ad_only", "vpn_only", "orphaned"], status.Select(row => row!["syncStatus"]!.ToString()));
        Assert.Equal([2, 2, 0, 1, 1], status.Select(row => row!["syncIssues"]!.AsArray().Count));

        foreach (var page in new[] { "users", "sync-status" })
        {
            var lines = (await admin.GetAsync($"/admin/{page}?handler=Export&search=list-a")).Expect(200).Text.Trim().Split('\n');
            Assert.Equal(2, lines.Length);
            Assert.StartsWith("\"list-a\",\"'=HYPERLINK(1)\"", lines[1], StringComparison.Ordinal);
        }

        async Task<string> UsersAsync(string query) => string.Concat(
            (await admin.GetAsync($"/api/admin/users?search=list-&{query}")).Expect(200).Json["users"].By("username").Keys.Select(name => name[^1]));
    }

    [Fact]
    [Trait("Fault", "operations 20")]
    [Trait("Fault", "operations 21")]
    public async Task A_listing_that_breaks_off_fails_the_sync_and_marks_the_list_as_out_of_date()
    {
        var admin = await Campus.As("admin");
        await Campus.ReadDirectoryAsync();
        fixture.BeforeCall = method =>
            _ = method == nameof(IDirectory.ListAccountsAsync) ? throw new OutageException("The directory", "cut off") : 0;

        var failed = (await admin.PostAsync(Sync, new { dryRun = true })).Expect(503).Json;
        Assert.Equal((false, "failed"), ((bool)failed["success"]!, (string?)failed["data"]!["status"]));
        Assert.Contains("cut off", (string?)(await admin.GetAsync(Sync)).Json["data"]!["errorMessage"], StringComparison.Ordinal);
        (await admin.PostAsync(Sync, new { dryRunId = (string?)failed["data"]!["syncId"] })).Expect(409);

        await Campus.ReadDirectoryAsync();
        (await admin.GetAsync("/api/admin/users")).Expect(503);
        (await admin.GetAsync("/api/admin/sync-status")).Expect(503);
        var page = await Visit.OpenAsync(admin, "/admin/users");
        Assert.Contains("this list is out of date", page.Text, StringComparison.Ordinal);
        Assert.Contains("Adrian Admin", page.Text, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Fault", "operations 29")]
    public async Task Carrying_out_a_dry_run_gives_no_more_than_it_listed_and_goes_on_past_an_error_and_an_outage()
    {
        var admin = await Campus.As("admin");
        var leaver = await Site.AddAccountAsync("plan-leaver", "Leaves");
        await Site.AddAccountAsync("plan-clash", "Clashes");
        await Site.AddAccountAsync("plan-refused", "Was refused");
        await AddVpnRecordAsync("plan-clash", Guid.NewGuid().ToString());
        await Campus.AskAndConfirmAsync((await Site.AddAccountAsync("plan-waiting", "Waits")).Email!);
        (await Campus.DecideAsync("director", await Campus.AskAndConfirmAsync("plan-refused@example.edu"), "rejected")).Expect(200);
        for (var number = 0; number < 26; number++)
        {
            await Site.AddAccountAsync($"plan-{number}", "One of more than one job takes");
        }

        var dryRunId = (string?)(await admin.PostAsync(Sync, new { dryRun = true })).Expect(200).Json["data"]!["syncId"];
        await Site.AddAccountAsync("plan-late", "Came later");
        await Directory.SetEnabledAsync(leaver.Id, enabled: false, default);
        (await admin.PostAsync(Sync, new { dryRunId, until = "2001-01-01" })).Expect(400);
        await Campus.SettleAsync();
        var reads = 0;
        fixture.BeforeCall = method => _ = method == nameof(IDirectory.FindByIdAsync) && Interlocked.Increment(ref reads) == 10
            ? throw new OutageException("The directory", "gone for a moment")
            : 0;
        var run = await FinishedAsync((await admin.PostAsync(Sync, new { dryRunId, until = "P30D" })).Json["data"]!["syncId"]!.ToString());

        var rows = await Site.DbAsync(db => db.SyncRows.Where(row => row.RunId == run.Id).ToDictionaryAsync(row => row.Username));
        Assert.Equal((SyncRunState.Partial, SyncAction.Failed), (run.State, rows["plan-clash"].Action));
        Assert.All(["plan-late", "plan-leaver", "plan-refused", "plan-waiting"], name => Assert.Equal(SyncAction.Skipped, rows[name].Action));
        var ends = await Site.DbAsync(db => db.Grants.Where(grant => grant.Person.StartsWith("plan-")).Select(grant => grant.Until).ToListAsync());
        Assert.Equal(Enumerable.Repeat(run.Until, 26), ends);
    }

    [Fact]
    public async Task Only_one_sync_runs_and_a_stopped_one_gives_nothing_more()
    {
        var admin = await Campus.As("admin");
        await Site.AddAccountAsync("stopped", "Never reached");
        using var held = new ManualResetEventSlim();
        fixture.BeforeCall = method => _ = method == nameof(IDirectory.ListAccountsAsync) && held.Wait(TimeSpan.FromMinutes(1));

        Task<Reply>[] both = [admin.PostAsync(Sync, new { }), admin.PostAsync(Sync, new { })];
        (await await Task.WhenAny(both)).Expect(409);
        var id = (await admin.GetAsync(Sync)).Json["data"]!["id"]!.ToString();
        var running = await Visit.OpenAsync(admin, $"/admin/sync/{id}");
        var stopped = await (running with { Url = running.One("main form").GetAttribute("action")! }).SubmitAsync();
        held.Set();
        await Task.WhenAll(both);
        await Campus.SettleAsync();

        Assert.Contains("admin stopped it", stopped.Text, StringComparison.Ordinal);
        Assert.False(await Site.DbAsync(db => db.VpnRecords.AnyAsync(record => record.Username == "stopped")));
    }

    [Fact]
    public async Task With_two_admins_a_sync_holds_its_grants_and_a_second_run_adds_none()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var groups = await campus.Site.DbAsync(db => db.Resources.Where(each => each.Key == "campus-lab").Select(each => each.Groups).SingleAsync());
        await campus.Site.AddAccountAsync("member", "In the lab", groups[0]);
        var admin = await campus.As("admin");

        var first = (await admin.PostAsync(Sync, new { })).Expect(200).Json["data"]!["records"].By("adUsername");
        var second = (await admin.PostAsync(Sync, new { })).Expect(200).Json["data"]!["stats"]!;

        Assert.Equal(("Held for a second admin to confirm.", 0), ((string?)first["member"]["errorMessage"], (int)second["newAccessRequests"]!));
        Assert.Equal(2, await campus.Site.DbAsync(db => db.HeldGrants.CountAsync(held => held.Request.Username == "member")));
        Assert.False(await campus.Site.DbAsync(db => db.Grants.AnyAsync()));
        Assert.Equal([VpnState.Pending], await campus.Site.DbAsync(db => db.VpnRecords.Select(record => record.State).Distinct().ToListAsync()));
    }

    [Fact]
    public async Task Comments_are_shared_by_request_and_account_sort_pinned_first_and_are_deleted_softly()
    {
        var admin = await Campus.As("admin");
        var byRequest = $"/api/admin/ad-comments/{await Campus.AdmitAsync("noted@example.edu")}";
        var byAccount = $"/api/admin/ad-comments/{(await Directory.FindByUsernameAsync("noted", default))!.Id}";
        var first = (await admin.PostAsync(byRequest, new { comment = "first", isPinned = true })).Expect(201).Json["comment"]!["id"];
        (await admin.PostAsync(byAccount, new { comment = "second" })).Expect(201);
        (await admin.PostAsync(byAccount, new { comment = " " })).Expect(400);
        (await admin.GetAsync("/api/admin/ad-comments/nobody")).Expect(404);
        Assert.Equal(["first", "second"], await TextsAsync(byAccount));

        (await admin.DeleteAsync($"/api/admin/ad-comments/comment/{first}")).Expect(200);
        (await admin.PatchAsync($"/api/admin/ad-comments/comment/{first}", new { comment = "back" })).Expect(409);
        Assert.Equal(["second"], await TextsAsync(byRequest));
        Assert.Equal(["first", "second"], await TextsAsync($"{byRequest}?includeDeleted=true"));

        async Task<IEnumerable<string>> TextsAsync(string path) => (await admin.GetAsync(path)).Expect(200).Json["comments"].By("comment").Keys;
    }

    [Fact]
    public async Task An_admin_finds_a_user_comments_sees_their_issues_and_adopts_them()
    {
        await Site.AddAccountAsync("grace", "Grace Hopper");
        await using var context = await TestBrowser.NewContextAsync(Site.Url);
        await TestBrowser.ShareSessionAsync(context, await Campus.As("admin"));
        var page = await context.NewPageAsync();

        await page.GotoAsync("/admin/users");
        await PressAsync("Read the directory now");
        await page.ArrivesAsync(url => url.EndsWith("?reading=1", StringComparison.Ordinal));
        await Campus.WaitForReadingAsync();
        await Expect(page.GetByText("The directory is being read")).ToHaveCountAsync(0);
        await page.GotoAsync("/admin/users");
        await page.GetByLabel("Name, username or address").FillAsync("hopper");
        await PressAsync("Search");
        await Expect(page.Locator("tbody tr")).ToHaveCountAsync(1);
        await TestBrowser.AssertAccessibleAsync(page);
        await page.GetByRole(AriaRole.Link, new() { Name = "Grace Hopper" }).ClickAsync();
        await page.GetByLabel("New comment").FillAsync("Runs the <b>compiler</b> lab");
        await PressAsync("Add the comment");
        await Expect(page.Locator("#comments .typed")).ToHaveTextAsync("Runs the <b>compiler</b> lab");
        await TestBrowser.AssertAccessibleAsync(page);

        await page.GotoAsync("/admin/sync-status?search=grace&vpn=no");
        await Expect(page.Locator("tbody")).ToContainTextAsync("Campus account without a VPN record");
        await TestBrowser.AssertAccessibleAsync(page);

        await page.GotoAsync("/admin/sync");
        await PressAsync("Start a dry run");
        await page.GetByText("Carry it out…").ClickAsync();
        await TestBrowser.AssertAccessibleAsync(page);
        await page.GetByLabel("Reason").FillAsync("Moving over");
        await PressAsync("Adopt ");
        await page.GetByText("Moving over").WaitForAsync();
        await FinishedAsync(page.Url.Split('/')[^1]);
        await Expect(page.Locator("main")).ToContainTextAsync("with a campus address");
        await page.GotoAsync("/admin/sync");
        await TestBrowser.AssertAccessibleAsync(page);
        await Campus.WaitForReadingAsync();
        await page.GotoAsync("/admin/sync-status?search=grace");
        await Expect(page.Locator("tbody")).ToContainTextAsync("In all three");

        Task PressAsync(string name) => page.GetByRole(AriaRole.Button, new() { Name = name }).Last.ClickAsync();
    }

    private Task<SyncRun> FinishedAsync(string id) =>
        Eventually.FoundAsync(() => Site.DbAsync(db => db.SyncRuns.SingleOrDefaultAsync(run => run.Id == id && run.IsRunning == null)));

    private Task<int> AddVpnRecordAsync(string username, string? directoryId) => Site.UseAsync<UarDb, int>(db =>
    {
        db.VpnRecords.Add(new VpnRecord
        {
            Username = username,
            Name = username,
            Portal = VpnPortals.Limited,
            DirectoryId = directoryId,
            CreatedAt = Site.Clock.GetUtcNow(),
        });
        return db.SaveChangesAsync();
    });
}
