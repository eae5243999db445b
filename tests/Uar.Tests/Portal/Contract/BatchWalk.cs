using Uar.Core.Site.Tickets;
using Uar.Tests.Bulk.Batches;

namespace Uar.Tests.Portal.Contract;

public sealed class BatchWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        var (now, accountExpiresAt) = (c.Campus.Site.Clock.GetUtcNow(), c.Campus.NextMonth());
        var ticket = new Ticket
        {
            Subject = "Accounts for a workshop",
            Body = "Two guests come next week.",
            Category = "SDC",
            Severity = "low",
            Username = "faculty",
            OwnerName = "Faculty",
            CreatedAt = now,
            UpdatedAt = now,
        };
        await c.Campus.Site.DbAsync(db => db.Add(ticket).Context.SaveChangesAsync());

        var (name, email, password) = ("Bea Batch", "bea.batch@college.test", BatchCalls.Password);
        var started = await c.CallAsync("POST /api/admin/batch-accounts", body: new
        {
            description = "A workshop",
            linkedTicketId = ticket.Id,
            adAccounts = new[] { new { name, email, ldapUsername = "beabatch", password, accountExpiresAt, isInternal = false } },
            vpnAccounts = new[] { new { name, email, vpnUsername = "beabatch", password, accountExpiresAt, portalType = "External" } },
        });
        await c.CallAsync("POST /api/admin/batch-accounts/create", body: new
        {
            accounts = new[]
            {
                new { name = "Bo Batch", email = "bo.batch@college.test", institution = "A college", eventReason = "A workshop" },
            },
            accountExpiresAt,
        });
        await c.CallAsync("GET /api/admin/batch-accounts");
        await c.CallAsync("GET /api/admin/batch-accounts/{id}", [started.BatchId()]);
        await c.CallAsync("GET /api/admin/batch-accounts/cleanup");
    }
}
