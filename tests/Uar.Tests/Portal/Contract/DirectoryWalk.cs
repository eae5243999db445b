using Uar.Tests.Bulk.Users;

namespace Uar.Tests.Portal.Contract;

public sealed class DirectoryWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        var request = await c.Campus.AdmitAsync("listed.walker@example.edu", "Lis Ted");
        await c.Campus.ReadDirectoryAsync();

        await c.CallAsync("GET /api/admin/users");
        await c.CallAsync("GET /api/admin/ad-search", query: "?q=listed.walker");
        await c.CallAsync("GET /api/admin/sync-status");

        var body = new { comment = "Asked by phone", isInternal = true, isPinned = false };
        var id = (await c.CallAsync("POST /api/admin/ad-comments/{accountId}", [request], body)).Json["comment"]!["id"]!.ToString();
        await c.CallAsync("GET /api/admin/ad-comments/{accountId}", [request]);
        await c.CallAsync("PATCH /api/admin/ad-comments/comment/{id}", [id], body with { comment = "Asked in person", isPinned = true });
        await c.CallAsync("DELETE /api/admin/ad-comments/comment/{id}", [id]);

        await c.CallAsync("POST /api/admin/settings/infrastructure-sync", body: new { dryRun = true });
        await c.CallAsync("GET /api/admin/settings/infrastructure-sync");
    }
}
