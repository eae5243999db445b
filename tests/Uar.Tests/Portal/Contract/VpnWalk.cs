namespace Uar.Tests.Portal.Contract;

public sealed class VpnWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        await RecordsAsync(c);
        await ImportsAsync(c);
    }

    private static async Task RecordsAsync(PortalContract c)
    {
        var body = new
        {
            username = "walk-vpn",
            name = "Val Walk",
            email = "val@example.edu",
            portalType = "Limited",
            password = "x",
            notes = "New",
        };
        string[] id = [(await c.CallAsync("POST /api/admin/vpn-accounts", body: body))["id"]!];
        await c.CallAsync("GET /api/admin/vpn-accounts");
        await c.CallAsync("PATCH /api/admin/vpn-accounts/{id}/status", id, new { status = "active", reason = "Approved", changedBy = "x" });
        await c.CallAsync("GET /api/admin/vpn-accounts/{id}", id);
        await c.CallAsync("PATCH /api/admin/vpn-accounts/{id}", id, new { notes = "Seen" });
        await c.CallAsync("POST /api/admin/vpn-accounts/{id}/comments", id, new { comment = "Called" });
        await c.CallAsync("GET /api/admin/vpn-accounts/{id}/comments", id);
        await c.CallAsync("DELETE /api/admin/vpn-accounts/{id}", id);
        await c.CallAsync(
            "PATCH /api/admin/vpn-accounts/bulk-status",
            body: new { accountIds = id, newStatus = "active", reason = "OK", createdByFaculty = true });
    }

    private static async Task ImportsAsync(PortalContract c)
    {
        var records = Enumerable.Range(1, 2).Select(number =>
            new { vpnUsername = $"walk-row{number}", fullName = "Ro Walker", email = $"row{number}@example.edu", rawData = new { user = "row" } });
        var body = new
        {
            userType = "Internal",
            portalType = "Limited",
            fileName = "walk.csv",
            columnMapping = new { vpnUsername = "0" },
            records,
        };
        string[] id = [(string)(await c.CallAsync("POST /api/admin/vpn-import", body: body)).Json["data"]!["importId"]!];
        var rows = (await (await c.Campus.As("admin")).GetAsync($"/api/admin/vpn-import/{id[0]}")).Json["data"]!["importRecords"]!;
        await c.CallAsync("POST /api/admin/vpn-import/match", body: new { recordId = (string?)rows[0]!["id"], adUsername = "owner" });
        await c.CallAsync("PATCH /api/admin/vpn-import/match", body: new { recordId = (string?)rows[1]!["id"], matchStatus = "no_match" });
        await c.CallAsync("POST /api/admin/vpn-import/process", body: new { importId = id[0] });
        await c.CallAsync("GET /api/admin/vpn-import");
        await c.CallAsync("GET /api/admin/vpn-import/{id}", id);
        await c.CallAsync("PATCH /api/admin/vpn-import/{id}", id, new { status = "completed", notes = "Done" });
        await c.CallAsync("DELETE /api/admin/vpn-import/{id}", id);
        await c.CallAsync("DELETE /api/admin/vpn-import/cleanup");
        await c.CallAsync("DELETE /api/admin/vpn-import/clear");
    }
}
