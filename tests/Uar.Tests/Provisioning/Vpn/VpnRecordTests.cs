using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Provisioning.Vpn.VpnCalls;

namespace Uar.Tests.Provisioning.Vpn;

[Collection<VpnSite>]
public sealed class VpnRecordTests(VpnSite vpn)
{
    private TestClient Admin => vpn.Admin;

    private TestSite Site => vpn.Campus.Site;

    private SiteRecords Records => vpn.Campus.Records;

    [Fact]
    [Trait("Fault", "operations 14")]
    public async Task Activating_makes_a_grant_by_the_signed_in_admin_and_disabling_ends_it()
    {
        var body = new
        {
            username = "Grace",
            name = "Grace H",
            email = "grace@example.net",
            portalType = "Limited",
            createdBy = "someone-else",
        };
        var added = (await Admin.PostAsync(Accounts, body)).Expect(201);
        var id = added["id"]!;
        Assert.Equal(("pending_faculty", "admin", 0), (added["status"], added["createdBy"], await Admin.LiveGrantsAsync("grace")));
        await Site.WaitForMailAsync("faculty@example.edu", "grace: Grace H");
        (await Admin.PostAsync(Accounts, body)).Expect(409);

        Assert.Equal("true", (await Admin.SetStatusAsync(id, "active")).Expect(200)["createdByFaculty"]);
        Assert.Equal(1, await Admin.LiveGrantsAsync("grace"));
        var grant = Assert.Single(await Records.GrantsOfAsync("grace"));
        Assert.Equal(("admin", 0), (grant.ApprovedBy.Single(), grant.Groups.Count));

        Assert.Equal("admin", (await Admin.DeleteAsync($"{Accounts}/{id}?changedBy=someone-else")).Expect(200)["disabledBy"]);
        Assert.Equal(0, await Admin.LiveGrantsAsync("grace"));
        var log = (await Admin.GetAsync($"{Accounts}/{id}")).Json["statusLogs"]!.AsArray();
        Assert.Equal(
            ["disabled admin", "active admin", "pending_faculty admin"],
            log.Select(entry => $"{entry!["newStatus"]} {entry["changedBy"]}"));
    }

    [Fact]
    [Trait("Fault", "operations 13")]
    public async Task A_revoked_record_stays_revoked_and_a_bulk_change_says_what_it_skipped()
    {
        var (revoked, pending, own) =
            (await Admin.AddRecordAsync("rev"), await Admin.AddRecordAsync("pen"), await Admin.AddRecordAsync("admin"));
        (await Admin.SetStatusAsync(revoked, "revoked")).Expect(200);
        (await Admin.SetStatusAsync(revoked, "active")).Expect(409);
        (await Admin.SetStatusAsync(revoked, "disabled")).Expect(409);
        (await Admin.SetStatusAsync(own, "active")).Expect(403);
        (await Admin.PatchAsync($"{Accounts}/{pending}", new { email = "admin@example.edu" })).Expect(403);
        Task<Reply> Activate(params string[] accountIds) =>
            Admin.PatchAsync($"{Accounts}/bulk-status", new { accountIds, newStatus = "active" });

        (await Activate(pending, "unknown")).Expect(404);
        (await Activate([.. Enumerable.Range(0, 501).Select(number => $"{number}")])).Expect(400);
        var result = (await Activate(revoked, pending, own)).Expect(200);

        Assert.Equal("pen", (string?)Assert.Single(result.Json["accounts"]!.AsArray())!["username"]);
        Assert.Equal(
            ["You cannot give access to yourself. Ask another admin.", "rev is revoked, and can only be restored."],
            result.Json["skipped"]!.AsArray().Select(skipped => (string?)skipped!["reason"]));
        Assert.Equal("revoked", (await Records.VpnRecordAsync("rev")).Status);
        Assert.Equal("pending_faculty", (await Records.VpnRecordAsync("admin")).Status);
    }

    [Fact]
    [Trait("Fault", "operations 12")]
    public async Task A_record_is_disabled_at_its_end_and_needs_a_new_one_to_come_back()
    {
        var id = await Admin.AddRecordAsync("brief", "External", "PT2M");
        (await Admin.SetStatusAsync(id, "active")).Expect(200);
        Assert.Contains("expiresAt", (await Admin.PatchAsync($"{Accounts}/{id}", new { expiresAt = "2020-01-01" })).Expect(400).Text);

        await Site.AdvanceAsync("PT3M");

        await Eventually.TrueAsync(async () => (await Records.VpnRecordAsync("brief")).Status == "disabled");
        (await Admin.SetStatusAsync(id, "active")).Expect(409);
        (await Admin.PatchAsync($"{Accounts}/{id}", new { expiresAt = "P7D" })).Expect(200);
        Assert.Equal("active", (await Admin.SetStatusAsync(id, "active")).Expect(200)["status"]);
        Assert.Equal(1, await Admin.LiveGrantsAsync("brief"));
    }

    [Fact]
    public async Task The_mails_about_the_end_of_vpn_access_name_the_vpn_and_skip_an_end_that_was_put_off()
    {
        foreach (var name in new[] { "ends", "extended", "taken" })
        {
            var id = await Admin.AddRecordAsync(name, "External", "PT2M");
            (await Admin.SetStatusAsync(id, "active")).Expect(200);
        }

        (await Admin.PatchAsync($"{Accounts}/{(await Records.VpnRecordAsync("extended")).Id}", new { expiresAt = "P2D" })).Expect(200);
        var taken = Assert.Single(await Records.GrantsOfAsync("taken"));
        (await Admin.PostAsync($"/api/grants/{taken.Id}/revoke", new { })).Expect(200);
        await vpn.Campus.SettleAsync();

        await Site.AdvanceAsync("PT3M");

        var mails = new[] { await Site.WaitForMailAsync("ends@example.net", "as planned"), await Site.WaitForMailAsync("taken@example.net", "early") };
        await vpn.Campus.SettleAsync();
        Assert.All(mails, mail => Assert.Equal("Your access to the VPN has ended", mail.Subject));
        Assert.Empty(Site.Mail("extended@example.net"));
    }

    [Fact]
    [Trait("Fault", "operations 15")]
    [Trait("Fault", "operations 25")]
    public async Task The_list_reaches_every_record_and_the_export_keeps_formulas_as_text()
    {
        await ManyRows.AddVpnRecordsAsync(Site, Enumerable.Range(100, 130).Select(number => $"many{number}"), "=SUM(1) Éva");

        var second = (await Admin.GetAsync($"{Accounts}?search=éVA&portalType=External&status=all&page=2&sortBy=username&sortOrder=asc"))
            .Expect(200).Json;
        var file = (await Admin.GetAsync($"{Accounts}/export.csv?search=many")).Expect(200).Text.TrimEnd().Split('\n');

        Assert.Equal((130, 30), ((int)second["pagination"]!["total"]!, second["accounts"]!.AsArray().Count));
        Assert.Equal("many200", (string?)second["accounts"]![0]!["username"]);
        Assert.Equal(131, file.Length);
        Assert.StartsWith("\"many100\",\"'=SUM(1) Éva\"", file[1]);
    }

    [Fact]
    [Trait("Fault", "requests 21")]
    public async Task A_request_never_takes_over_a_record_and_its_rejection_deletes_none()
    {
        var id = await Admin.AddRecordAsync("namesake");
        var rejected = await vpn.Campus.AskAndConfirmAsync("namesake@example.org");
        (await Admin.PostAsync($"/api/requests/{rejected}/terms", new { vpnUsername = "namesake" })).Expect(400);
        (await vpn.Campus.DecideAsync("director", rejected, "rejected")).Expect(200);

        var admitted = await vpn.Campus.AdmitAsync("namesake@example.edu");

        var kept = (await Admin.GetAsync($"{Accounts}/{id}")).Expect(200);
        Assert.Equal(("Holder namesake", null, 1), (kept["name"], kept["accessRequestId"], kept.Json["statusLogs"]!.AsArray().Count));
        var given = await Records.VpnRecordAsync("namesake2");
        Assert.Equal((admitted, "active"), (given.AccessRequestId, given.Status));
    }

    [Fact]
    public async Task With_two_admins_a_record_stays_pending_while_its_grant_waits()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var admin = await campus.As("admin");
        var id = await admin.AddRecordAsync("held");

        Assert.Equal("pending_faculty", (await admin.SetStatusAsync(id, "active")).Expect(200)["status"]);
        (await admin.SetStatusAsync(id, "active")).Expect(409);
        Assert.Contains("a second admin confirms it", (await admin.GetAsync($"/admin/vpn/{id}")).Expect(200).Text);
        (await admin.SetStatusAsync(id, "disabled")).Expect(200);

        Assert.Empty(await campus.Records.HeldGrantsAsync());
        Assert.Equal(0, await admin.LiveGrantsAsync("held"));
    }
}
