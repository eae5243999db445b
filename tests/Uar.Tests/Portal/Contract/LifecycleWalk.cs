namespace Uar.Tests.Portal.Contract;

public sealed class LifecycleWalk : IPortalWalk
{
    private const string Route = "/api/admin/account-lifecycle";

    public async Task RunAsync(PortalContract c)
    {
        const string Name = "cyclist";
        var requestId = await c.Campus.AdmitAsync($"{Name}@example.edu", "Cy Clist");
        (await c.Campus.ActivateAsync(requestId, "Chosen-Words-1357!")).Expect(200);
        var admin = await c.Campus.As("admin");
        object Order(string actionType, string? scheduledFor = null) =>
            new { actionType, targetUsername = Name, reason = "Leave", scheduledFor, relatedRequestId = requestId, notes = "By phone" };

        await c.CallAsync("GET /api/admin/groups");
        await c.CallAsync("POST /api/admin/groups/{groupName}/members", ["prod-read"], new { username = Name });
        await c.CallAsync("GET /api/admin/groups/{groupName}/members", ["prod-read"]);
        await c.CallAsync("DELETE /api/admin/groups/{groupName}/members", ["prod-read"], new { username = Name });

        var disabling = await c.CallAsync($"POST {Route}", body: Order("disable_both"));
        await c.CallAsync($"GET {Route}/{{id}}", [disabling.Json["action"]!["id"]!.ToString()]);
        var restore = new { actionType = "restore_vpn", targetAccountType = "VPN", targetUsername = Name };
        await c.CallAsync(
            $"POST {Route}/batch", body: new { batchType = "restore", description = "Back again", actions = new[] { restore } });
        await c.CallAsync($"GET {Route}/batch");
        await c.CallAsync($"GET {Route}");

        var failed = (await admin.PostAsync(Route, Order("restore_vpn"))).Expect(409).Json["action"]!["id"]!.ToString();
        await c.CallAsync($"POST {Route}/{{id}}/retry", [failed]);
        var later = (await admin.PostAsync(Route, Order("enable_ad", "2999-01-01"))).Expect(200).Json["action"]!["id"]!.ToString();
        await c.CallAsync($"POST {Route}/{{id}}/cancel", [later]);
        await c.CallAsync($"DELETE {Route}/{{id}}", [later]);
        await c.CallAsync($"POST {Route}/process", body: new { processAll = true });
        await c.CallAsync(
            "GET /api/cron/process-lifecycle-queue", client: c.Campus.Stranger,
            headers: [("Authorization", $"Bearer {PortalContract.CronSecret}")]);
    }
}
