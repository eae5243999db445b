using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Portal.Importing;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Importing;

/// <summary>The portal's tickets, settings, logs and other records that give no access.</summary>
public sealed class PortalRecordsTests
{
    private const string Token = "tok-7Hq2_Zx9LmPw4Rt8Vb1Nc6Ks3Jd5Fg";
    private const string Password = "Plain Text-42!";

    // It does not compress, so PostgreSQL could not index it.
    private static readonly string Long = string.Join(' ', Enumerable.Range(0, 400).Select(_ => Guid.NewGuid().ToString("N")));

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task The_sample_portals_records_answer_under_their_old_ids(DatabaseKind kind)
    {
        await using var portal = await TestPortal.SampleAsync();
        await using var site = await TestSite.StartAsync(kind);
        var report = await portal.ImportIntoAsync(site);
        var admin = await site.SignInAsync("admin");

        (string Table, string Route, string Parent, string? Page)[] places =
        [
            ("SupportTicket", "/api/support/tickets/", "id", "/admin/support/"),
            ("TicketResponse", "/api/support/tickets/", "ticketId", null),
            ("TicketStatusLog", "/api/support/tickets/", "ticketId", null),
            ("BatchAccountCreation", "/api/admin/batch-accounts/", "id", "/admin/batch-accounts/"),
            ("BatchAccountItem", "/api/admin/batch-accounts/", "batchId", null),
            ("BatchAuditLog", "/api/admin/batch-accounts/", "batchId", null),
            ("VPNAccount", "/api/admin/vpn-accounts/", "id", "/admin/vpn/"),
            ("VPNAccountStatusLog", "/api/admin/vpn-accounts/", "accountId", null),
            ("VPNRoleChange", "/api/admin/vpn-accounts/", "vpnAccountId", null),
            ("VPNAccountComment", "/api/admin/vpn-accounts/{0}/comments", "accountId", null),
            ("VPNImport", "/api/admin/vpn-import/", "id", "/admin/vpn/imports/"),
            ("VPNImportRecord", "/api/admin/vpn-import/", "importId", null),
            ("BlockedEmail", "/api/admin/blocklist/", "id", "/admin/blocklist/edit/"),
            ("NotificationBanner", "/api/admin/notifications?", "id", "/admin/settings/banners/edit/"),
            ("AccountLifecycleAction", "/api/admin/account-lifecycle/", "id", "/admin/lifecycle/"),
            ("AccountLifecycleBatch", "/api/admin/account-lifecycle/batch?", "id", null),
            ("AccountLifecycleHistory", "/api/admin/account-lifecycle/", "actionId", null),
            ("ADAccountActivityLog", "/api/admin/account-lifecycle/", "lifecycleActionId", null),
            ("VPNAccountActivityLog", "/api/admin/account-lifecycle/", "lifecycleActionId", null),
            ("ADAccountSync", "/api/admin/settings/infrastructure-sync?action=details&syncId=", "id", "/admin/batch-accounts/"),
            ("ADAccountMatch", "/api/admin/settings/infrastructure-sync?action=details&syncId=", "syncId", null),
            ("ADAccountComment", "/api/admin/ad-comments/", "accountId", null),
            ("AuditLog", "/api/admin/logs?limit=500&username=", "username", null),
        ];
        foreach (var (table, route, parent, page) in places)
        {
            Assert.Equal((table, report[table].In), (table, report[table].Imported));
            var pairs = (string[])(await portal.RunAsync($"SELECT array_agg(\"{parent}\" || ' ' || id) FROM \"{table}\""))!;
            foreach (var rows in pairs.Select(pair => pair.Split(' ')).GroupBy(pair => pair[0], pair => pair[1]))
            {
                var answer = (await admin.GetAsync(route.Contains("{0}") ? route.Replace("{0}", rows.Key) : route + rows.Key)).Expect(200);
                Assert.All(rows, id => Assert.Contains($"\"id\":\"{id}\"", answer.Text));
                (page is null ? null : await admin.GetAsync(page + rows.Key))?.Expect(200);
            }
        }

        var records = (await admin.GetAsync("/api/admin/vpn-accounts")).Expect(200).Json["accounts"]!.AsArray();
        Assert.Equal(
            ((string[])(await portal.RunAsync("""SELECT array_agg(concat_ws(' ', username, status, "portalType")) FROM "VPNAccount" """))!)
                .Order(),
            records.Select(record => $"{record!["username"]} {record["status"]} {record["portalType"]}").Order());
        Assert.Equal(
            await portal.RunAsync("""SELECT "facultyEmail" FROM "SystemSettings" """),
            (string?)(await admin.GetAsync("/api/admin/settings")).Json["settings"]!["facultyEmail"]);
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Odd_rows_arrive_whole_and_set_nothing_off(DatabaseKind kind)
    {
        var webhook = new NotingWebhook();
        await using var portal = await TestPortal.EmptyAsync();
        await using var site = await TestSite.StartAsync(
            new SiteSetup { Database = kind, Services = services => services.AddSingleton<IAuditWebhook>(webhook) });
        await AddOddRowsAsync(portal);

        var report = await portal.ImportIntoAsync(site);
        await site.AdvanceAsync("PT1H");
        var admin = await site.SignInAsync("admin");

        Assert.Equal(
            ["SystemSettings: the portal used only its newest settings", "TicketResponse: its ticket has been deleted"],
            report.Tables.SelectMany(table => table.LeftOut.Keys.Select(reason => $"{table.Name}: {reason}")).Order());
        await CheckTicketAsync(site, report);
        await CheckSiteAsync(admin, report);
        await CheckStoppedWorkAsync(admin, report);
        await CheckLogAsync(site, admin, webhook);
        Assert.Empty(site.Mail());

        (await admin.DeleteAsync("/api/admin/blocklist/block")).Expect(200);
        await portal.RunAsync("""UPDATE "VPNAccount" SET status = 'disabled', "updatedAt" = now()""");
        var again = await portal.ImportIntoAsync(site);
        Assert.All(again.Tables, table => Assert.Equal(0, table.Imported));
        Assert.Equal(["ann"], Assert.Single(again.Notes, note => note.Text.Contains("have changed since the last import")).Examples);
        (await admin.GetAsync("/api/admin/blocklist/block")).Expect(404);
    }

    private static async Task AddOddRowsAsync(TestPortal portal)
    {
        await portal.AddAsync("SupportTicket", new
        {
            id = "ticket",
            subject = Long,
            body = "<b>Zoë</b>",
            status = "on_hold",
            username = "Student",
        },
            new { severity = "urgent", relatedRequestId = "gone", createdAt = DateTimeOffset.UtcNow });
        await portal.AddAsync(
            "SupportTicket", new { id = "older-than-the-account", subject = "A leaver's", status = "open", username = "student" });
        await portal.AddAsync("TicketResponse", new { ticketId = "ticket", message = Long, author = "Director", isStaff = true });
        await portal.AddAsync("TicketResponse", new { ticketId = "gone", message = "Orphan" });
        await portal.AddAsync("TicketStatusLog", new { ticketId = "ticket", newStatus = "on_hold" });
        await portal.AddAsync("BlockedEmail", new { id = "block", email = "spam@example.org", reason = "First", isActive = false });
        await portal.AddAsync("BlockedEmail", new { email = "Spam@Example.org", reason = "Second", isActive = true });
        await portal.AddAsync("SystemSettings", new { adminEmail = "former@example.edu" });
        await portal.AddAsync("SystemSettings", new { loginDisabled = true, manualOverride = true, externalRegistrationDisabled = true },
            new { adminEmail = "a@example.edu, B@example.edu,", facultyEmail = "the dean" });
        await portal.AddAsync("NotificationBanner", new { message = "We have moved", type = "party", isActive = true });
        await portal.AddAsync("AccountLifecycleAction", new
        {
            id = "queued",
            actionType = "revoke_vpn",
            targetUsername = "Ann",
            status = "queued",
        },
            new { reason = "Left", targetUserId = "gone", batchId = "gone" });
        await portal.AddAsync(
            "AccountLifecycleAction", new { id = "odd", actionType = Long, targetUsername = Long, status = "processing" });
        await portal.AddAsync(
            "AccountLifecycleHistory", new { actionId = "queued", @event = "retry", details = "{broken", newStatus = "odd" });
        await portal.AddAsync("VPNAccount", new { id = "ann", username = "ann", name = "Ann", portalType = "Limited", status = "active" });
        await portal.AddAsync("VPNImport", new { id = "list", userType = "Internal", fileName = "list.csv", status = "paused" });
        await portal.AddAsync("VPNImportRecord", new
        {
            importId = "list",
            vpnUsername = "bob",
            adUsername = "nobody",
            matchStatus = "matched",
        },
            new { rawData = $$"""{"user":"bob","Password":"{{Password}}"}""" });
        await portal.AddAsync("ADAccountSync", new { id = "sync", status = "running", totalADAccounts = 7 });
        await portal.AddAsync("ADAccountSync", new { status = "running" });
        await portal.AddAsync(
            "ADAccountMatch", new { syncId = "sync", adUsername = Long, accessRequestId = "gone", wasAutoAssigned = true });
        await portal.AddAsync("ADAccountComment", new { accountId = "gone", accountUsername = "Student", comment = "Keeps the keys" });
        await portal.AddAsync("AuditLog", new
        {
            id = "refused",
            action = "login_attempt",
            category = "auth",
            username = Long,
            userAgent = "Lynx",
        },
            new { errorMessage = $"Could not open https://uar.example.edu/api/verify?token={Token}&x=1", targetId = Long });
        await portal.AddAsync("AuditLog", new
        {
            id = "secrets",
            action = "audit.chain_wound_back",
            category = "Any Text",
            username = "Zoë",
            success = true,
        },
            new { details = $$$"""{"note":"Zoë's needle","body":{"newPassword":"{{{Password}}}","passwordSet":true},"query":{"token":["{{{Token}}}"]}}""" });
        await portal.AddAsync(
            "AuditLog", new { action = "sync_failed", success = true, details = $$"""{"half":"\ud83d","password":"{{Password}}"}""" });
        await portal.RunAsync("""
            INSERT INTO "AuditLog" (id, "createdAt", action, success) SELECT 'log' || n, '2020-01-01', 'view_page', true FROM generate_series(1, 520) n
            """);
    }

    private static async Task CheckTicketAsync(TestSite site, ImportReport report)
    {
        var owner = await site.SignInAsync("student");
        var ticket = (await owner.GetAsync("/api/support/tickets/ticket")).Expect(200).Json["ticket"]!;
        Assert.Equal(
            (Long, "open", Long), ((string?)ticket["subject"], (string?)ticket["status"], (string?)ticket["responses"]![0]!["message"]));
        Assert.Contains("&lt;b&gt;", (await owner.GetAsync("/support/tickets/ticket")).Expect(200).Text);
        (await owner.GetAsync("/api/support/tickets/older-than-the-account")).Expect(403);
        (await (await site.SignInAsync("student2")).GetAsync("/api/support/tickets/ticket")).Expect(403);
        Assert.Contains(
            report.Notes,
            note => note.Text.StartsWith("SupportTicket.status", StringComparison.Ordinal) && note.Examples is ["ticket: 'on_hold'"]);
        Assert.Contains(report.Notes, note => note.Text.StartsWith("SupportTicket.relatedRequestId", StringComparison.Ordinal));
    }

    private static async Task CheckSiteAsync(TestClient admin, ImportReport report)
    {
        var settings = (await admin.GetAsync("/api/admin/settings")).Json["settings"]!;
        Assert.Equal(
            (false, false, true, "a@example.edu, b@example.edu"),
            ((bool)settings["loginDisabled"]!, (bool)settings["manualOverride"]!, (bool)settings["externalRegistrationDisabled"]!, $"{settings["adminEmail"]}"));
        Assert.Contains(report.Notes, note => note.Text.Contains("locked sign-in"));
        Assert.Contains(report.Notes, note => note.Examples.Any(example => example.Contains("'the dean'")));
        Assert.Contains("We have moved", (await admin.GetAsync("/api/settings/banner")).Text);
        var block = (await admin.GetAsync("/api/admin/blocklist/block")).Json["blockedEmail"]!;
        Assert.True((bool)block["isActive"]! && $"{block["notes"]}".Contains("Second"));
        Assert.Contains("Keeps the keys", (await Visit.OpenAsync(admin, "/admin/users/student")).Expect(200).Text);
    }

    private static async Task CheckStoppedWorkAsync(TestClient admin, ImportReport report)
    {
        async Task<string?> StatusOfAnnAsync() => (await admin.GetAsync("/api/admin/vpn-accounts/ann"))["status"];

        foreach (var page in new[] { "lifecycle", "lifecycle/queued", "lifecycle/odd", "sync", "batch-accounts/sync", "vpn/imports/list",
            "support", "audit" })
        {
            (await Visit.OpenAsync(admin, $"/admin/{page}")).Expect(200);
        }

        var list = (await admin.GetAsync("/api/admin/vpn-import/list")).Expect(200);
        Assert.DoesNotContain(Password, list.Text);
        Assert.Equal("unmatched", (string?)list.Json["data"]!["importRecords"]![0]!["matchStatus"]);
        var sync = (await admin.GetAsync("/api/admin/settings/infrastructure-sync?action=details&syncId=sync")).Json["data"]!["sync"]!;
        Assert.Equal(("failed", 7), ((string?)sync["status"], (int)sync["totalADAccounts"]!));

        var action = (await admin.GetAsync("/api/admin/account-lifecycle/queued")).Json["action"]!;
        Assert.Equal(["failed", "retry"], action["history"]!.AsArray().Select(entry => (string?)entry!["event"]));
        Assert.Equal(("failed", "active"), ((string?)action["status"], await StatusOfAnnAsync()));
        Assert.Contains(report.Notes, note => note is { Count: 2, Examples: ["revoke_vpn on ann", _] });
        (await admin.PostAsync("/api/admin/account-lifecycle/queued/retry")).Expect(200);
        await Eventually.TrueAsync(async () => await StatusOfAnnAsync() == "revoked", "the retried action");
    }

    private static async Task CheckLogAsync(TestSite site, TestClient admin, NotingWebhook webhook)
    {
        async Task<JsonNode> OnlyAsync(string query) =>
            Assert.Single((await admin.GetAsync($"/api/admin/logs?{query}")).Json["logs"]!.AsArray())!;

        var refused = await OnlyAsync("success=false&category=auth");
        Assert.Equal(("refused", "Lynx", false), ((string?)refused["id"], (string?)refused["userAgent"], (bool)refused["success"]!));
        Assert.EndsWith("?token=[removed]&x=1", (string?)refused["errorMessage"]);
        Assert.Equal("refused", (string?)(await OnlyAsync($"search={Long[^32..]}"))["id"]);
        Assert.True((bool)(await OnlyAsync("search=ZOË's needle"))["details"]!["body"]!["passwordSet"]!);
        Assert.True((bool)(await OnlyAsync("action=sync_failed&success=true"))["success"]!);

        var export = (await admin.GetAsync("/api/audit/export")).Expect(200).Text;
        Assert.Equal(523, export.Split('\n').Count(line => line.Contains("\"channel\":\"imported\"")));
        Assert.All(new[] { Token, "Text-42" }, secret => Assert.DoesNotContain(secret, export));
        var number = await site.DbAsync(
            db => db.AuditEvents.Where(entry => entry.Uid == "secrets").Select(entry => entry.Id).SingleAsync(Ct));
        Assert.Contains("Imported from the UAR Portal", (await admin.GetAsync($"/admin/audit/{number}")).Expect(200).Text);

        await site.WaitUntilAsync(() => Task.FromResult(webhook.Events.Any(sent => sent.Contains("audit.exported"))), "the export's event");
        Assert.DoesNotContain(webhook.Events, sent => sent.Contains("\"channel\":\"imported\""));
        Assert.DoesNotContain("view_page", site.Log);
        var chain = await site.UseAsync<ChainCheck, ChainReport>(check => check.RunAsync(checkpoint: null, Ct));
        Assert.True(chain is { Fault: null, Events: > 523 }, chain.ToString());
    }

    private sealed class NotingWebhook : IAuditWebhook
    {
        public ConcurrentQueue<string> Events { get; } = new();

        public Task SendAsync(ReadOnlyMemory<byte> cloudEvent, CancellationToken ct)
        {
            Events.Enqueue(Encoding.UTF8.GetString(cloudEvent.Span));
            return Task.CompletedTask;
        }
    }
}
