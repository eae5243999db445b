using Microsoft.EntityFrameworkCore;

namespace Uar.Benchmarks.Lists;

/// <summary>Has the product itself write the first rows of each list.</summary>
internal static class SampleRows
{
    public static async Task MakeAsync(ThrowAwayDemo demo, Visitor admin)
    {
        var nextYear = DateTimeOffset.UtcNow.AddYears(1);
        await admin.PressAsync("/demo/clock", "History");
        await admin.PostAsync("/api/support/tickets", new { subject = "No VPN from home", body = "It times out after the password." });
        await admin.PostAsync("/api/admin/events", new { name = "Open day", description = "Talks and tours", endDate = nextYear });
        await admin.PostAsync("/api/admin/blocklist", new { email = "spam@example.org", reason = "Forty requests in an hour" });
        await admin.PostAsync(
            "/api/admin/vpn-accounts", new { username = "vwalker", name = "Val Walker", email = "vwalker@example.edu", portalType = "Limited" });
        await admin.PostAsync(
            "/api/admin/account-lifecycle",
            new { actionType = "disable_ad", targetAccountType = "AD", targetUsername = "student", reason = "Graduates", scheduledFor = nextYear });
        await admin.PostAsync("/api/admin/batch-accounts/create", new
        {
            accounts = new[] { new { name = "Bo Guest", email = "bo@example.org", institution = "A college", eventReason = "A workshop" } },
            accountExpiresAt = DateTimeOffset.UtcNow.AddDays(7),
        });

        await using var db = demo.OpenDatabase();
        await demo.WaitForAsync("the batch's end", () => db.Batches.AllAsync(batch => batch.CompletedAt != null));
        await admin.PressAsync("/admin/users", "Refresh");
        await demo.WaitForAsync("the list of users", () => db.UserList.AnyAsync(list => list.ReadAt != null && !list.IsReading));
    }
}
