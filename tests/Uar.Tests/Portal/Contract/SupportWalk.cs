namespace Uar.Tests.Portal.Contract;

public sealed class SupportWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        var student = await c.Campus.As("student2");
        var request = await c.Campus.AskAsAsync(
            "student2", "temporary",
            new { resource = "prod-read", purpose = "Logs", justification = "A fault in production", duration = "PT1H" });
        var body = new { subject = "Walkabout", body = "Is it coming?", category = "SOC", severity = "low", relatedRequestId = request };
        string[] id = [(await c.CallAsync("POST /api/support/tickets", body: body, client: student))["ticketId"]!];
        await c.CallAsync("POST /api/support/tickets/{id}/responses", id, new { message = "Soon." });
        await c.CallAsync("GET /api/support/tickets/{id}/responses", id, client: student);
        await c.CallAsync("PATCH /api/support/tickets/{id}", id, new { status = "closed" }, client: student);
        await c.CallAsync("GET /api/support/tickets/{id}", id, client: student);
        await c.CallAsync("GET /api/support/tickets", client: student);
        await c.CallAsync("GET /api/admin/support/tickets");

        await c.CallAsync("POST /api/admin/track-view", body: new { pageName = "Walkabout", category = "navigation" });
        await c.CallAsync("GET /api/admin/logs", differs: ["logs.details"]);
        await c.CallAsync("POST /api/admin/logs", body: new { action = "get_stats" });
    }
}
