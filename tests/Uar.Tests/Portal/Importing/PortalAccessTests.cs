using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Importing;

/// <summary>The portal's VPN records and batch accounts: nobody gains access by the import, and nobody loses any unconfirmed.</summary>
public sealed class PortalAccessTests
{
    private static readonly DateTimeOffset Past = DateTimeOffset.UtcNow.AddDays(-5);
    private static readonly DateTimeOffset Future = DateTimeOffset.UtcNow.AddDays(40);

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task Vpn_records_keep_their_state_and_follow_their_grants(DatabaseKind kind)
    {
        await using var portal = await TestPortal.EmptyAsync();
        await using var site = await TestSite.StartAsync(kind);
        await AddVpnRecordsAsync(portal, site);

        await portal.ImportIntoAsync(site);
        await site.AdvanceAsync("PT1H");
        var admin = await site.SignInAsync("admin");

        Assert.Equal(["alone", "homeless", "late", "lone-late", "promoted", "short", "tied"], await ActiveAsync(admin));
        Assert.Empty(site.Mail());
        var records = new SiteRecords(admin);
        var forVpnAlone = (await records.GrantsAsync()).Where(grant => grant is { IsDirect: true, Groups: [] });
        Assert.Equal(["alone", "lone-late", "promoted", "revoked", "short"], forVpnAlone.Select(grant => grant.Person).Order());
        var lone = Assert.Single((await admin.GetAsync("/api/grants?person=alone")).Json["items"]!.AsArray())!;
        Assert.Equal("dean", (string?)lone["approvedBy"]![0]);
        Assert.Empty((await admin.GetAsync("/api/grants?person=revoked")).Json["items"]!.AsArray());
        Assert.Single(
            (await admin.GetAsync($"/api/grants?person=revoked&at={Past.AddDays(-1):yyyy-MM-dd}T12:00:00Z")).Json["items"]!.AsArray());
        Assert.Equal(["Third", "Second", "First"], (await admin.GetAsync("/api/admin/vpn-accounts/promoted")).Json["statusLogs"]!.AsArray()
            .Select(entry => $"{entry!["reason"]}".Split(' ')[^1]));
        foreach (var page in new[] { "vpn", "vpn/twin", "vpn/late", $"requests/{lone["requestId"]}", "reports", "access" })
        {
            (await admin.GetAsync($"/admin/{page}")).Expect(200);
        }

        var overdue = (await records.LiveGrantsAsync()).Where(grant => grant.OverdueSince is not null).ToDictionary(grant => grant.Person);
        Assert.Equal(["late", "lone-late", "short"], overdue.Keys.Order());
        (await admin.SettleOverdueAsync("Remove", [overdue["late"].Id, overdue["short"].Id])).Expect(302);
        (await admin.SettleOverdueAsync("Extend", [overdue["lone-late"].Id], $"{DateTimeOffset.UtcNow.AddDays(3):yyyy-MM-dd}")).Expect(302);
        (await (await site.SignInAsync("faculty")).PostAsync("/api/admin/requests/for-waiting/approve", new { })).Expect(200);
        await site.WaitUntilAsync(async () => (await ActiveAsync(admin)).Contains("waiting"), "the approved record");
        Assert.Equal(["alone", "homeless", "lone-late", "promoted", "tied", "waiting"], await ActiveAsync(admin));
        Assert.Equal("true", (await admin.GetAsync("/api/admin/vpn-accounts/waiting"))["createdByFaculty"]);

        foreach (var person in new[] { "tied", "homeless" })
        {
            var grant = Assert.Single((await admin.GetAsync($"/api/grants?person={person}")).Json["items"]!.AsArray())!;
            (await admin.PostAsync($"/api/grants/{grant["id"]}/revoke", new { reason = "Left" })).Expect(200);
        }

        await site.AdvanceAsync("P5D");
        Assert.Equal(["alone", "promoted", "waiting"], await ActiveAsync(admin));
    }

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task Batch_accounts_count_as_ours_and_get_one_grant_unless_cancelled_or_disabled(DatabaseKind kind)
    {
        await using var portal = await TestPortal.EmptyAsync();
        await using var site = await TestSite.StartAsync(kind);
        await AddBatchesAsync(portal, site);

        var report = await portal.ImportIntoAsync(site);
        await site.AdvanceAsync("PT1H");
        var admin = await site.SignInAsync("admin");

        var (records, directory) = (new SiteRecords(admin), new TestDirectory(site));
        var grants = (await records.LiveGrantsAsync()).OrderBy(grant => grant.Person).ToList();
        Assert.Equal(grants.Count, (await records.GrantsAsync()).Count);
        Assert.Equal(["asked", "halfway", "left-on overdue", "member", "usurped"], grants.Select(
            grant => grant.OverdueSince is null ? grant.Person : $"{grant.Person} overdue"));
        Assert.Empty(await site.OwnAccessAsync("usurped"));
        var managed = await Task.WhenAll((await directory.AccountsAsync()).Select(account => records.AccountsOfAsync(account.Username)));
        Assert.Equal(
            ["asked", "halfway", "left-on", "member", "off"],
            managed.SelectMany(accounts => accounts).Where(account => account.Origin == "created").Select(account => account.Username));
        Assert.Contains(report.Notes, note => note.Text.Contains("cancelled batches are still enabled") && note.Examples is ["left-on"]);
        Assert.Equal("partial: completed, cancelled", await BatchAsync(admin, "unfinished"));
        Assert.Equal("cancelled: cancelled, cancelled, completed", await BatchAsync(admin, "cancelled"));
        Assert.Equal(["left-on", "member"], await ActiveAsync(admin));
        Assert.Null(await directory.FindAsync("never"));
        Assert.Empty(site.Mail());

        (await admin.PostAsync($"/api/grants/{grants[3].Id}/revoke", new { reason = "Left" })).Expect(200);
        await site.WaitUntilAsync(async () => await directory.FindAsync("member") is { Enabled: false }, "the disabling");
        Assert.Equal(["left-on"], await ActiveAsync(admin));
        Assert.False((await directory.AccountAsync("off")).Enabled);
    }

    private static async Task AddVpnRecordsAsync(TestPortal portal, TestSite site)
    {
        async Task AddAsync(string name, string status, object? request, object? columns = null)
        {
            if (request is not null)
            {
                await AddRequestAsync(portal, name, request);
            }

            if (request is not null && name != "homeless")
            {
                await AddAccountAsync(
                    site, name == "waiting" ? "other-name" : name, $"for-{name}", enabled: name != "waiting", $"{name}@example.org");
            }

            var person = new
            {
                id = name,
                username = name,
                name,
                email = $"{name}@example.org",
                portalType = "External",
                status,
                canRestore = true,
            };
            await portal.AddAsync(
                "VPNAccount", person, new { accessRequestId = request is null ? "gone" : $"for-{name}" }, columns ?? new { });
        }

        await AddAsync("tied", "active", new { accountExpiresAt = Future }, new { expiresAt = Future });
        await AddAsync("homeless", "active", new { accountExpiresAt = Future }, new { expiresAt = Future });
        await AddAsync("late", "active", new { accountExpiresAt = Past }, new { expiresAt = Past });
        await AddAsync("short", "active", new { accountExpiresAt = Future }, new { expiresAt = Past });
        await AddAsync("disabled", "disabled", new { accountExpiresAt = Future });
        await AddAsync("promoted", "active", new { isInternal = true }, new { portalType = "Management" });
        await AddAsync("waiting", "pending_faculty",
            new { status = "pending_faculty", ldapUsername = "other-name", needsDomainAccount = true, approvedBy = (string?)null });
        await AddAsync("alone", "active", request: null, new { portalType = "Guest" });
        await AddAsync("lone-late", "active", request: null, new { expiresAt = Past });
        await AddAsync("revoked", "revoked", request: null, new { revokedAt = Past });
        await AddAsync("odd", "suspended", request: null);
        await AddAsync("twin", "active", request: null, new { username = "Revoked" });
        await portal.AddAsync("VPNAccountStatusLog", new { accountId = "alone", newStatus = "active", changedBy = "Dean" });
        await portal.AddAsync("VPNAccountStatusLog", new { accountId = "revoked", newStatus = "active" });
        await portal.AddAsync("VPNAccountStatusLog", new { accountId = "promoted", newStatus = "active", reason = "First" });
        await portal.AddAsync(
            "VPNRoleChange", new { vpnAccountId = "promoted", previousRole = "Limited", newRole = "Management", reason = "Second" });
        await portal.AddAsync(
            "VPNAccountStatusLog", new { accountId = "promoted", oldStatus = "active", newStatus = "active", reason = "Third" });
    }

    private static async Task AddBatchesAsync(TestPortal portal, TestSite site)
    {
        foreach (var (id, status) in new[] { ("done", "completed"), ("cancelled", "cancelled"), ("unfinished", "processing") })
        {
            await portal.AddAsync(
                "BatchAccountCreation", new { id, status, description = "Contest", createdBy = "director", linkedTicketId = "gone" });
        }

        (string Batch, string Name, string Status, bool? Enabled)[] items =
        [
            ("done", "member", "completed", true), ("done", "off", "completed", false), ("done", "asked", "completed", true),
            ("done", "usurped", "completed", null), ("cancelled", "deleted", "completed", null),
            ("cancelled", "left-on", "completed", true),
            ("unfinished", "halfway", "processing", true), ("unfinished", "never", "processing", null),
        ];
        foreach (var (batchId, name, status, enabled) in items)
        {
            var item = new
            {
                batchId,
                name,
                status,
                accountType = "AD",
                ldapUsername = name,
                email = $"{name}@example.org",
                accountExpiresAt = Future,
            };
            await portal.AddAsync("BatchAccountItem", item);
            await (enabled is null ? Task.CompletedTask : AddAccountAsync(site, name, batchId, enabled.Value, item.email));
            if (name is "member" or "left-on")
            {
                await portal.AddAsync("BatchAccountItem", item, new { accountType = "VPN", vpnUsername = name });
                await portal.AddAsync(
                    "VPNAccount", new { batchId, username = name, name, portalType = "External", status = "active", expiresAt = Future });
            }
        }

        await site.AddOldAccountAsync("usurped", "someone.else@example.edu");
        await AddRequestAsync(portal, "asked", new { isManuallyAssigned = true, linkedAdUsername = "asked" });
    }

    private static Task<string> AddRequestAsync(TestPortal portal, string name, object columns) => portal.AddAsync(
        "AccessRequest",
        new { id = $"for-{name}", name, email = $"{name}@example.org", ldapUsername = name, status = "approved", isVerified = true },
        new { acknowledgedByDirector = true, acknowledgedBy = "director", approvedBy = "faculty", accountCreatedAt = Past.AddDays(-20) },
        columns);

    private static Task<TestAccount> AddAccountAsync(TestSite site, string username, string madeFor, bool enabled, string email) =>
        new TestDirectory(site).AddUserAsync(username, email, enabled: enabled, description: $"UAR | Request ID: {madeFor}");

    private static async Task<List<string>> ActiveAsync(TestClient admin) =>
        [.. (await admin.GetAsync("/api/admin/vpn-accounts?status=active")).Json["accounts"]!
            .AsArray().Select(each => $"{each!["username"]}").Order()];

    private static async Task<string> BatchAsync(TestClient admin, string id)
    {
        (await admin.GetAsync($"/admin/batch-accounts/{id}")).Expect(200);
        var batch = (await admin.GetAsync($"/api/admin/batch-accounts/{id}")).Expect(200).Json["batch"]!;
        return $"{batch["status"]}: {string.Join(", ", batch["accounts"]!.AsArray().Select(row => row!["status"]))}";
    }
}
