using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Links;
using Uar.Core.Processes.Requests;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Portal.Importing;

/// <summary>The hard cases among a portal's requests, on the built-in directory.</summary>
public sealed class PortalRequestTests : IAsyncLifetime
{
    private const string NewPassword = "Moved-In-Password-7!";

    private readonly DateTimeOffset _now = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds());
    private TestPortal _portal = null!;
    private Campus _campus = null!;

    private TestSite Site => _campus.Site;

    private TestDirectory Directory => _campus.Directory;

    private SiteRecords Records => _campus.Records;

    public async ValueTask InitializeAsync()
    {
        _portal = await TestPortal.EmptyAsync();
        _campus = await Campus.StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _campus.DisposeAsync();
        await _portal.DisposeAsync();
    }

    [Fact]
    public async Task Waiting_requests_go_on_where_they_stood_and_mailed_links_still_work()
    {
        var unconfirmed = new { status = "pending_verification", isVerified = false };
        await AddAsync("fresh", unconfirmed, new { verificationToken = "fresh-token", verificationTokenExpiresAt = _now.AddHours(2) });
        await AddAsync("lapsed", unconfirmed, new { verificationToken = "lapsed-token", verificationTokenExpiresAt = _now.AddDays(-2) });
        await AddAsync("ancient", unconfirmed, new { verificationTokenExpiresAt = _now.AddYears(-1) });
        await AddAsync("odd", new { status = "on_hold" });
        await AddAsync(
            "referred",
            new { status = "pending_faculty", acknowledgedBy = "Admin", acknowledgedAt = _now.AddDays(-20), ldapUsername = "student" });
        await AddAsync("twin", new { status = "pending_student_directors", email = "Referred@example.org" });
        await Site.AddOldAccountAsync("veteran");
        await AddAsync("profile", unconfirmed, new
        {
            email = "veteran@example.edu",
            isInternal = true,
            isGrandfatheredAccount = true,
            ldapUsername = "veteran",
            createdAt = _now,
            accountCreatedAt = _now,
        });
        await AddMadeAsync("invited");
        await AddMadeAsync("forgetful");
        await _portal.AddAsync(
            "AccountActivationToken", new { accessRequestId = "invited", tokenHash = Secrets.Hash("invite"), expiresAt = _now.AddDays(2) });
        await _portal.AddAsync(
            "PasswordResetToken",
            new { email = "Forgetful@example.org", tokenHash = Secrets.Hash("reset"), expiresAt = _now.AddMinutes(30) });
        await _portal.AddAsync(
            "PasswordResetToken", new { email = "admin@example.edu", tokenHash = Secrets.Hash("staff"), expiresAt = _now.AddMinutes(30) });

        var report = await _portal.ImportIntoAsync(Site);
        Assert.Equal(1, report["PasswordResetToken"].LeftOut["the link leads to no open account that Uar manages"]);
        Assert.Equal(
            ("expired", "cancelled", "pending_verification"),
            (await StatusAsync("ancient"), await StatusAsync("odd"), await StatusAsync("lapsed")));
        Assert.DoesNotContain(await Site.DbAsync(db => db.DumpAsync()), row => row.Contains("fresh-token", StringComparison.Ordinal));
        await SyncAllAsync();
        Assert.Empty(Site.Mail());
        Assert.True((await Directory.AccountAsync("invited")).Enabled);

        var stranger = _campus.Stranger;
        Assert.Contains("/verify/confirm?token=fresh-token", (await stranger.GetAsync("/api/verify?token=fresh-token")).Header("Location"));
        (await stranger.PostAsync("/api/verify/confirm?token=fresh-token")).Expect(200);
        Assert.Equal("pending_student_directors", await StatusAsync("fresh"));
        (await stranger.PostAsync("/api/verify/confirm?token=lapsed-token")).Expect(400);
        (await stranger.PostAsync("/api/account/activate", new { token = "invite", username = "invited", newPassword = NewPassword }))
            .Expect(200);
        (await stranger.PostAsync("/api/auth/reset-password", new { token = "reset", newPassword = NewPassword })).Expect(200);
        (await (await Site.SignInAsync("veteran")).PostAsync("/api/profile/verify-email/confirm?token=old-profile")).Expect(200);
        await Site.SignInAsync("invited", NewPassword);
        await Site.SignInAsync("forgetful", NewPassword);

        var task = await Site.DbAsync(db => db.Tasks.SingleAsync(each => each.RequestId == "referred" && each.ClosedAt == null));
        Assert.Equal(_now.AddDays(-20), task.OpenedAt);
        Assert.InRange(task.DeadlineAt!.Value, _now.AddDays(14), _now.AddDays(15));
        Assert.Contains("another stage", (await _campus.DecideAsync("admin", "referred")).Expect(403).Text);
        (await (await _campus.As("admin")).GetAsync($"/api/instances/{task.InstanceId}")).Expect(200);
        (await _campus.DecideAsync("faculty", "referred")).Expect(200);
        await _campus.WaitForStatusAsync("referred", "approved");
        Assert.Equal("referred", (await GrantAsync("referred")).Person);

        await _campus.AskAsync("forgetful@example.org");
        Assert.Single(await Records.RequestsAsync("email=forgetful@example.org"));
    }

    [Fact]
    public async Task Nobody_gains_access_or_loses_it_unasked_and_no_namesake_is_taken_over()
    {
        var disabled = new
        {
            adAccountStatus = "disabled",
            adDisabledAt = _now.AddDays(-5),
            adDisabledBy = "admin",
            adDisabledReason = "Left",
        };
        var past = new { accountExpiresAt = _now.AddDays(-9) };
        await AddMadeAsync("gone", enabled: false, disabled);
        await AddAsync("gone-twice", new { ldapUsername = "Gone", email = "gone@example.org", isManuallyAssigned = true });
        await AddMadeAsync(
            "back", enabled: true, disabled, new { adAccountStatus = "active", adEnabledAt = _now.AddDays(-4), adEnabledBy = "admin" });
        await AddMadeAsync("by-hand", enabled: false);
        await AddMadeAsync("late", enabled: true, past);
        await AddMadeAsync("stays", enabled: true, past);
        await Directory.SetExpiryAsync("stays", past.accountExpiresAt);
        await AddMadeAsync("soon", enabled: true, new { accountExpiresAt = _now.AddDays(12) });
        await Directory.SetExpiryAsync("soon", _now.AddDays(12));
        await AddAsync("namesake", new { ldapUsername = "student", accountCreatedAt = _now.AddDays(-25) });
        await AddAsync("elsewhere", new { ldapUsername = "elsewhere", accountCreatedAt = _now.AddDays(-25) });
        await Directory.AddUserAsync("linked", name: "Linked", enabled: false, description: "UAR | Request ID: linked");
        await AddAsync("linked", new { linkedAdUsername = "linked", isManuallyAssigned = true });
        await AddAsync("synced", new
        {
            isInternal = true,
            needsDomainAccount = false,
            ldapUsername = "student2",
            approvedAt = _now,
            email = "student2@elsewhere.edu",
        });
        await Site.AddOldAccountAsync("s2", "student2@elsewhere.edu");
        await AddAsync("refused", new { status = "rejected", ldapUsername = "back", email = "back@example.org", accountCreatedAt = _now });

        var report = await _portal.ImportIntoAsync(Site);
        Assert.Equal(["synced"], await Site.OwnAccessAsync("s2"));
        Assert.Null((await Records.PortalRequestAsync("refused"))["accountCreatedAt"]);
        Assert.Equal(["late", "stays"], report.Overdue.Items.Select(grant => grant.Person).Order());
        Assert.Equal(["student"], report.Notes.Single(note => note.Text.Contains("leaves them alone", StringComparison.Ordinal)).Examples);
        Assert.Empty(await Site.OwnAccessAsync("student"));
        foreach (var unbound in new[] { "namesake", "elsewhere" })
        {
            Assert.Equal("live", await StateAsync(unbound));
            Assert.Empty(await Records.AccountsOfAsync($"{unbound}@example.org"));
        }

        Assert.Equal(("ended", "ended"), (await StateAsync("gone"), await StateAsync("gone-twice")));
        Assert.Equal([new("back", "created")], await Records.AccountsOfAsync("back@example.org"));
        Assert.Equal([new("linked", "linked")], await Records.AccountsOfAsync("linked@example.org"));
        Assert.Superset(new HashSet<string?> { "back", "linked" }, (await Stored.AccountsOfLiveGrantsAsync(Site)).ToHashSet());
        Assert.Equal(_now.AddDays(-25), (await GrantAsync("back")).From);

        var admin = await _campus.As("admin");
        var before = await DirectoryAsync();
        await Site.AdvanceAsync("PT1H");
        (await admin.PostAsync("/api/reconciliation")).Expect(202);
        await SyncAllAsync();
        Assert.Equal(before, await DirectoryAsync());
        Assert.DoesNotContain(Site.Mail(), mail => mail.To.EndsWith("example.org", StringComparison.Ordinal));
        var access = (await admin.GetAsync("/admin/reports")).Expect(200).Text;
        Assert.Contains("by-hand", access);
        Assert.DoesNotMatch("the log has|no event records", access);

        await MakeAsync("elsewhere", enabled: true);
        await _portal.ImportIntoAsync(Site);
        Assert.Equal(["elsewhere"], await Site.OwnAccessAsync("elsewhere"));

        Assert.Contains("2 imported grants are past their end", (await admin.GetAsync("/admin/access")).Text);
        var stays = (await GrantAsync("stays")).Id;
        Assert.Contains("This day has passed", (await admin.SettleOverdueAsync("Extend", [stays], "2020-01-01")).Expect(400).Text);
        (await admin.SettleOverdueAsync("Extend", [stays], $"{_now.AddDays(60):yyyy-MM-dd}")).Expect(302);
        await RemoveInBrowserAsync(admin, "late");
        (await admin.SettleOverdueAsync("Remove", [stays])).Expect(409);
        await _campus.SettleAsync();
        Assert.True((await Directory.AccountAsync("stays")).IsUsableAt(_now.AddDays(58)));
        Assert.Equal((false, 0), ((await Directory.AccountAsync("late")).Enabled, (await Directory.AccountAsync("late")).MemberOf.Count));

        await Site.AdvanceAsync("P6D");
        await Site.WaitForMailAsync("soon@example.org");
        Assert.Empty(Site.Mail("late@example.org"));
    }

    [Fact]
    public async Task Neither_a_later_request_nor_a_later_run_opens_an_account_that_was_closed()
    {
        var disabled = new { adAccountStatus = "disabled", adDisabledAt = _now.AddDays(-5), adDisabledBy = "admin" };
        await AddMadeAsync("returned", enabled: false, disabled);
        await AddAsync(
            "returned-again",
            new { ldapUsername = "returned", email = "returned@example.org", isManuallyAssigned = true, approvedAt = _now });
        await AddMadeAsync("prolonged", enabled: true, new { accountExpiresAt = _now.AddDays(20) });
        await Directory.SetExpiryAsync("prolonged", _now.AddDays(90));
        foreach (var name in new[] { "expired", "dismissed" })
        {
            await AddAsync(name, new { ldapUsername = name, accountCreatedAt = _now.AddDays(-25) });
        }

        await _portal.AddAsync("BatchAccountCreation", new { id = "batched", status = "completed" });
        await _portal.AddAsync(
            "BatchAccountItem", new { batchId = "batched", status = "completed", accountType = "AD", ldapUsername = "batched" });
        var first = await _portal.ImportIntoAsync(Site);
        Assert.Equal(["prolonged"], first.Notes.Single(note => note.Text.Contains("expire later", StringComparison.Ordinal)).Examples);

        await _portal.RunAsync("""UPDATE "AccessRequest" SET "adAccountStatus" = 'disabled' WHERE id = 'dismissed'""");
        await MakeAsync("dismissed", enabled: false);
        foreach (var name in new[] { "expired", "batched" })
        {
            await MakeAsync(name, enabled: true);
            await Directory.SetExpiryAsync(name, _now.AddDays(-3));
        }

        await _portal.ImportIntoAsync(Site);
        await SyncAllAsync();

        string[] closed = ["batched", "dismissed", "expired", "returned"];
        // An enabled account that has expired keeps its grant. The holder of one that the directory has disabled has left.
        Assert.Equal(["batched", "dismissed", "expired", "prolonged"], await Stored.AccountsOfLiveGrantsAsync(Site));
        var usable = (await Directory.AccountsAsync()).Where(entry => entry.IsUsableAt(_now));
        Assert.Empty(usable.Select(entry => entry.Username).Intersect(closed));
    }

    private async Task RemoveInBrowserAsync(TestClient admin, string name)
    {
        await using var browser = await TestBrowser.NewContextAsync(Site.Url);
        await TestBrowser.ShareSessionAsync(browser, admin);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/admin/access/overdue");
        await page.AssertUsableAsync();
        await page.Field($"Select the access of {name}").CheckAsync();
        await page.Button("Remove it now").ClickAsync();
        await page.SaysAsync("No access is past its end");
    }

    /// <summary>A guest's approved request, unless the columns say otherwise. Its id is the name.</summary>
    private Task<string> AddAsync(string name, params object[] columns) => _portal.AddAsync("AccessRequest", [
        new
        {
            id = name, name, email = $"{name}@example.org", status = "approved", needsDomainAccount = true, isVerified = true,
            verificationToken = $"old-{name}", approvedBy = "faculty", approvedAt = _now.AddDays(-25), adAccountStatus = "active",
        },
        .. columns]);

    private async Task AddMadeAsync(string name, bool enabled = true, params object[] columns)
    {
        await AddAsync(name, [new { ldapUsername = name, accountCreatedAt = _now.AddDays(-25) }, .. columns]);
        await MakeAsync(name, enabled);
    }

    /// <summary>As the portal makes an account.</summary>
    private async Task MakeAsync(string name, bool enabled)
    {
        await Directory.AddUserAsync(name, $"{name}@example.org", enabled: enabled, description: $"UAR | Request ID: {name} | a note");
        if (enabled)
        {
            await Directory.AddMemberAsync("guest-lab", name);
        }
    }

    private async Task SyncAllAsync()
    {
        await InProcess.LookAtEveryAccountAsync(Site);
        await _campus.SettleAsync();
    }

    private async Task<List<string>> DirectoryAsync() => (await Directory.AccountsAsync())
        .ConvertAll(entry => $"{entry.Username} {entry.Enabled} {entry.ExpiresAt} {entry.MemberOf.Count}");

    private Task<string> StatusAsync(string id) => _campus.StatusAsync(id);

    private Task<GrantRow> GrantAsync(string id) => Records.GrantOfRequestAsync(id);

    private async Task<string> StateAsync(string id) => await Records.StateOfAsync(await GrantAsync(id));
}
