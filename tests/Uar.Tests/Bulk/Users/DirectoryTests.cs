using System.Text.Json.Nodes;
using Microsoft.Playwright;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;
using static Uar.Tests.Bulk.Users.DirectorySteps;

namespace Uar.Tests.Bulk.Users;

public sealed class DirectoryTests(DirectorySite fixture) : IClassFixture<DirectorySite>, IDisposable
{
    private Campus Campus => fixture.Campus;

    private TestSite Site => Campus.Site;

    private TestDirectory Directory => Campus.Directory;

    public void Dispose() => fixture.Watched.Recover();

    [Fact]
    [Trait("Fault", "operations 25")]
    public async Task The_lists_filter_sort_page_and_export_without_formulas()
    {
        var admin = await Campus.As("admin");
        await Campus.AddAccountAsync("list-a", "=HYPERLINK(1)");
        await Campus.AddAccountAsync("list-b", "Bea");
        await Directory.SetExpiryAsync("list-b", Site.Clock.GetUtcNow().AddDays(3));
        await Campus.AddAccountAsync("list-c", "Çem");
        await Directory.DisableAsync("list-c");
        await AddVpnRecordAsync("list-d");
        await AddOrphanedVpnRecordAsync("list-e");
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
            var lines = (await Visit.OpenAsync(admin, $"/admin/{page}?handler=Export&search=list-a"))
                .Expect(200).Reply.Text.Trim().Split('\n');
            Assert.Equal(2, lines.Length);
            Assert.StartsWith("\"list-a\",\"'=HYPERLINK(1)\"", lines[1], StringComparison.Ordinal);
        }

        async Task<string> UsersAsync(string query) => string.Concat(
            (await admin.GetAsync($"/api/admin/users?search=list-&{query}"))
                .Expect(200).Json["users"].By("username").Keys.Select(name => name[^1]));
    }

    [Fact]
    [Trait("Fault", "operations 20")]
    [Trait("Fault", "operations 21")]
    public async Task A_listing_that_breaks_off_fails_the_sync_and_marks_the_list_as_out_of_date()
    {
        var admin = await Campus.As("admin");
        await Campus.ReadDirectoryAsync();
        fixture.Watched.GoDownFor(call => call.ListsAccounts, "cut off");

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
        await Campus.AddAccountAsync("plan-leaver", "Leaves");
        await Campus.AddAccountAsync("plan-clash", "Clashes");
        await Campus.AddAccountAsync("plan-refused", "Was refused");
        await AddOrphanedVpnRecordAsync("plan-clash");
        await Campus.AskAndConfirmAsync((await Campus.AddAccountAsync("plan-waiting", "Waits")).Email!);
        (await Campus.DecideAsync("director", await Campus.AskAndConfirmAsync("plan-refused@example.edu"), "rejected")).Expect(200);
        for (var number = 0; number < 26; number++)
        {
            await Campus.AddAccountAsync($"plan-{number}", "One of more than one job takes");
        }

        var dryRunId = (string?)(await admin.PostAsync(Sync, new { dryRun = true })).Expect(200).Json["data"]!["syncId"];
        await Campus.AddAccountAsync("plan-late", "Came later");
        await Directory.DisableAsync("plan-leaver");
        (await admin.PostAsync(Sync, new { dryRunId, until = "2001-01-01" })).Expect(400);
        await Campus.SettleAsync();
        var reads = 0;
        fixture.Watched.GoDownFor(call => call.ReadsAccounts && Interlocked.Increment(ref reads) == 3, "gone for a moment");
        var run = await FinishedAsync((await admin.PostAsync(Sync, new { dryRunId, until = "P30D" })).Json["data"]!["syncId"]!.ToString());

        var actions = run["matches"].By("adUsername").ToDictionary(row => row.Key, row => (string?)row.Value["action"]);
        Assert.Equal(("partial", "error"), ((string?)run["status"], actions["plan-clash"]));
        Assert.All(["plan-late", "plan-leaver", "plan-refused", "plan-waiting"], name => Assert.Equal("skipped", actions[name]));
        var order = (await admin.GetAsync("/api/audit?type=directory.sync_started")).Expect(200).Json["items"]![0]!["after"]!;
        var grants = (await Campus.Records.GrantsAsync()).FindAll(grant => grant.Person.StartsWith("plan-", StringComparison.Ordinal));
        Assert.Equal(Enumerable.Repeat<DateTimeOffset?>((DateTimeOffset)order["until"]!, 26), grants.Select(grant => grant.Until));

        // An undone sync leaves nothing that keeps the next one from adopting the same people.
        await Campus.UndoAsync(run["id"]!.ToString());
        Assert.Empty(await Campus.Records.VpnRecordsAsync("plan-7"));
        var next = (await admin.PostAsync(Sync, new { dryRun = true })).Expect(200).Json["data"]!["records"].By("adUsername");
        Assert.Equal("created", (string?)next["plan-7"]["action"]);
    }

    [Fact]
    public async Task Only_one_sync_runs_and_a_stopped_one_gives_nothing_more()
    {
        var admin = await Campus.As("admin");
        await Campus.AddAccountAsync("stopped", "Never reached");
        using var held = new ManualResetEventSlim();
        fixture.Watched.BeforeCall = call => _ = call.ListsAccounts && held.Wait(TimeSpan.FromMinutes(1));

        Task<Reply>[] both = [admin.PostAsync(Sync, new { }), admin.PostAsync(Sync, new { })];
        (await await Task.WhenAny(both)).Expect(409);
        var id = (await admin.GetAsync(Sync)).Json["data"]!["id"]!.ToString();
        (await admin.PostAsync($"/api/batches/{id}/stop")).Expect(202);
        await Eventually.TrueAsync(async () => (string?)(await Campus.SyncAsync(id))["status"] == "failed");
        held.Set();
        await Task.WhenAll(both);
        await Campus.SettleAsync();

        Assert.Equal("admin stopped it.", (string?)(await Campus.SyncAsync(id))["errorMessage"]);
        Assert.Empty(await Campus.Records.VpnRecordsAsync("stopped"));
    }

    [Fact]
    public async Task With_two_admins_a_sync_holds_its_grants_and_a_second_run_adds_none()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        await campus.AddAccountAsync("member", "In the lab");
        await campus.Directory.AddMemberAsync("campus-lab", "member");
        var admin = await campus.As("admin");

        var first = (await admin.PostAsync(Sync, new { })).Expect(200).Json["data"]!["records"].By("adUsername");
        var second = (await admin.PostAsync(Sync, new { })).Expect(200).Json["data"]!["stats"]!;

        Assert.Equal(
            ("Held for a second admin to confirm.", 0), ((string?)first["member"]["errorMessage"], (int)second["newAccessRequests"]!));
        Assert.Equal(2, (await campus.Records.HeldGrantsAsync()).Count(held => held.Username == "member"));
        Assert.Empty(await campus.Records.GrantsAsync());
        Assert.Equal(["pending_faculty"], (await campus.Records.VpnRecordsAsync()).Select(record => record.Status).Distinct());
    }

    [Fact]
    public async Task Comments_are_shared_by_request_and_account_sort_pinned_first_and_are_deleted_softly()
    {
        var admin = await Campus.As("admin");
        var byRequest = $"/api/admin/ad-comments/{await Campus.AdmitAsync("noted@example.edu")}";
        var byAccount = $"/api/admin/ad-comments/{(await Directory.AccountAsync("noted")).Id}";
        var first = (await admin.PostAsync(byRequest, new { comment = "first", isPinned = true })).Expect(201).Json["comment"]!["id"];
        (await admin.PostAsync(byAccount, new { comment = "second" })).Expect(201);
        (await admin.PostAsync(byAccount, new { comment = " " })).Expect(400);
        (await admin.GetAsync("/api/admin/ad-comments/nobody")).Expect(404);
        Assert.Equal(["first", "second"], await TextsAsync(byAccount));

        (await admin.DeleteAsync($"/api/admin/ad-comments/comment/{first}")).Expect(200);
        (await admin.PatchAsync($"/api/admin/ad-comments/comment/{first}", new { comment = "back" })).Expect(409);
        Assert.Equal(["second"], await TextsAsync(byRequest));
        Assert.Equal(["first", "second"], await TextsAsync($"{byRequest}?includeDeleted=true"));

        async Task<IEnumerable<string>> TextsAsync(string path) =>
            (await admin.GetAsync(path)).Expect(200).Json["comments"].By("comment").Keys;
    }

    [Fact]
    public async Task An_admin_finds_a_user_comments_sees_their_issues_and_adopts_them()
    {
        await Campus.AddAccountAsync("grace", "Grace Hopper");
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
        await Expect(page.Locator("tbody")).ToContainTextAsync("Campus account without a request");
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

    private Task<JsonNode> FinishedAsync(string id) =>
        Eventually.FoundAsync(async () => await Campus.SyncAsync(id) is var run && (string?)run["status"] != "running" ? run : null);

    private async Task AddVpnRecordAsync(string username, string? adUsername = null)
    {
        var record = new { username, name = username, email = $"{username}@example.net", portalType = "Limited", adUsername };
        (await (await Campus.As("admin")).PostAsync("/api/admin/vpn-accounts", record)).Expect(201);
    }

    /// <summary>A record that is tied to an account which has since been deleted.</summary>
    private async Task AddOrphanedVpnRecordAsync(string username)
    {
        var holder = await Directory.AddUserAsync($"was-{username}");
        await AddVpnRecordAsync(username, holder.Username);
        await Directory.DeleteUserAsync(holder.Username);
    }
}
