using Uar.Tests.Provisioning.Vpn;
using Uar.Tests.Support;
using static Uar.Tests.Bulk.Batches.BatchCalls;

namespace Uar.Tests.Bulk.Batches;

public sealed partial class BatchTests
{
    [Theory]
    [InlineData($"{Route}/create", "accounts")]
    [InlineData(Route, "adAccounts")]
    [InlineData("/api/admin/vpn-import", "records")]
    public async Task A_body_with_too_many_rows_is_refused_at_the_first_one_too_many(string route, string field)
    {
        // What follows the rows could not be bound, and so shows whether the reading went on.
        var rows = Enumerable.Repeat<object>(new { }, 25_001).Append("no row");

        var reply = await (await Campus.As("admin")).PostAsync(route, new Dictionary<string, object> { [field] = rows });

        Assert.Contains("at most 25000 rows", reply.Expect(400)["error"]);
    }

    [Fact]
    public async Task A_duration_is_an_end_and_a_campus_account_agrees_with_its_records()
    {
        var admin = await Campus.As("admin");
        var account = new { name = "Cam Pus", email = "campus@example.edu", isInternal = true, accountExpiresAt = "P30D" };

        var id = (await admin.PostAsync(Route, new { description = "A course", adAccounts = new[] { account } })).Expect(200).BatchId();
        await Campus.SettleAsync();
        (await Campus.Stranger.PostAsync("/api/account/activate", new
        {
            token = (await Site.WaitForMailAsync("campus@example.edu", "/account/activate")).Token,
            username = "campus",
            newPassword = Password,
        })).Expect(200);

        var left = Assert.Single(await Campus.RowsAsync(id)).AccountExpiresAt!.Value - Site.Clock.GetUtcNow();
        Assert.Equal(30, Math.Round(left.TotalDays));
        await admin.PostAsync("/api/admin/users/refresh");
        await Campus.SettleAsync();
        var status = Assert.Single((await admin.GetAsync("/api/admin/sync-status?search=campus@")).Expect(200).Json["accounts"]!.AsArray());
        Assert.Empty(status!["syncIssues"]!.AsArray());
    }

    [Fact]
    public async Task An_undo_leaves_a_revocation_on_record()
    {
        var admin = await Campus.As("admin");
        var id = (await admin.PostAsync(Route, FormBatch([], "misuser"))).Expect(200).BatchId();
        (await admin.SetStatusAsync((await Records.VpnRecordAsync("misuser")).Id, "revoked")).Expect(200);

        (await admin.DeleteAsync($"{Route}/{id}/cancel?undo=true")).Expect(200);

        Assert.Equal("revoked", (await Records.VpnRecordAsync("misuser")).Status);
        Assert.Contains("revoked since", Assert.Single(await Campus.RowsAsync(id)).ErrorMessage);
    }

    [Fact]
    public async Task A_blocked_address_gets_no_vpn_record_by_any_way()
    {
        var admin = await Campus.As("admin");
        (await admin.PostAsync("/api/admin/blocklist", new { email = "barred@college.test", reason = "Spam" })).Expect(201);
        var row = new
        {
            vpnUsername = "barred",
            username = "barred",
            name = "Bar Red",
            email = "Barred+vpn@college.test",
            portalType =
            "External"
        };

        var import = await admin.PostAsync(
            "/api/admin/vpn-import", new { userType = "External", fileName = "list.csv", records = new[] { row } });

        Assert.Contains("blocklist", (await admin.GetAsync($"/api/admin/vpn-import/{import.Json["data"]!["importId"]}")).Expect(200).Text);
        Assert.Contains("blocklist", (await admin.PostAsync("/api/admin/vpn-accounts", row)).Expect(400).Text);
        Assert.Contains("blocklist", (await admin.PostAsync(Route, FormBatch([], "barred"))).Expect(400).Text);
    }
}
