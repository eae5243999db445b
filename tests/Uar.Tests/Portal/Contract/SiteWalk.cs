namespace Uar.Tests.Portal.Contract;

public sealed class SiteWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        var now = c.Campus.Site.Clock.GetUtcNow();
        await EventsAsync(c, now);
        await BlocklistAsync(c);
        await BannersAsync(c, now);
        await SettingsAsync(c);
        await SessionsAsync(c);
        await c.CallAsync("POST /api/admin/cleanup-passwords", body: new { });
        await c.CallAsync("GET /api/admin/generate-password");
    }

    private static async Task EventsAsync(PortalContract c, DateTimeOffset now)
    {
        var body = new { name = "Site walk", description = "A day of talks", endDate = now.AddDays(30), isActive = true };
        string[] id = [(await c.CallAsync("POST /api/admin/events", body: body)).Json["event"]!["id"]!.ToString()];
        await c.CallAsync("GET /api/admin/events");
        await c.CallAsync("GET /api/events/active", client: c.Campus.Stranger);
        await c.CallAsync("GET /api/admin/events/{id}", id);
        await c.CallAsync("PATCH /api/admin/events/{id}", id, body);
        await c.CallAsync("DELETE /api/admin/events/{id}", id);
    }

    private static async Task BlocklistAsync(PortalContract c)
    {
        var body = new { email = "site-walk@example.org", reason = "Spam", notes = "Forty requests" };
        string[] id = [(await c.CallAsync("POST /api/admin/blocklist", body: body)).Json["blockedEmail"]!["id"]!.ToString()];
        await c.CallAsync("GET /api/admin/blocklist");
        await c.CallAsync("GET /api/admin/blocklist/{id}", id);
        await c.CallAsync("PATCH /api/admin/blocklist/{id}", id, new { isActive = false, deactivationNotes = "A mistake" });
        await c.CallAsync("DELETE /api/admin/blocklist/{id}", id);
    }

    private static async Task BannersAsync(PortalContract c, DateTimeOffset now)
    {
        var body = new { message = "Maintenance", type = "warning", priority = 1, startDate = now.AddDays(-1), endDate = now.AddDays(1) };
        string[] id = [(await c.CallAsync("POST /api/admin/notifications", body: body)).Json["notification"]!["id"]!.ToString()];
        await c.CallAsync("GET /api/admin/notifications");
        await c.CallAsync("GET /api/settings/banner", client: c.Campus.Stranger);
        await c.CallAsync("PATCH /api/admin/notifications/{id}", id, new { priority = 5 });
        await c.CallAsync("DELETE /api/admin/notifications/{id}", id);
    }

    private static async Task SettingsAsync(PortalContract c)
    {
        const string Address = "site-walk@example.edu";
        var before = (await c.CallAsync("GET /api/admin/settings")).Json["settings"];
        var body = new
        {
            loginDisabled = false,
            emailFrom = Address,
            adminEmail = Address,
            facultyEmail = Address,
            studentDirectorEmails = Address,
        };
        await c.CallAsync("PATCH /api/admin/settings", body: body);
        (await (await c.Campus.As("admin")).PatchAsync("/api/admin/settings", before)).Expect(200);
    }

    private static async Task SessionsAsync(PortalContract c)
    {
        var browser = c.Campus.Site.NewClient();
        browser.Http.DefaultRequestHeaders.UserAgent.ParseAdd("SiteWalk/1");
        await browser.SignInAsync("student2");
        var sessions = (await c.CallAsync("GET /api/admin/sessions")).Json["sessions"]!.AsArray();
        await c.CallAsync(
            "DELETE /api/admin/sessions", query: $"?id={sessions.Single(each => $"{each!["username"]}" == "student2")!["id"]}");
        c.Campus.Forget("student2");
    }
}
