using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// A site with a history of one request every 15 minutes, each with its grant. A tenth of the grants are live, one for each person, and
/// there is a resource for every 500.
/// </summary>
internal static class WideSite
{
    public const string Admin = "director";

    private static readonly string[] OfRequest = ["Requests", "Instances", "Tasks", "TaskAudiences", "Decisions", "Grants"];

    private static readonly string[] OfPerson =
        ["BuiltInUsers", "BuiltInMemberships", "People", "Identities", "Accounts", "Assignments", "AssignmentSources", "VpnRecords"];

    public static async Task GrowAsync(GrowingSite site, int requests)
    {
        var (people, resources) = (requests / 10, requests / 500);
        await site.Site.StartAsync();
        using var admin = await site.SignInAsync(Admin);
        var sample = await site.ApprovedSampleAsync(admin, until: null);
        await site.WaitingSampleAsync();
        await site.Db.BuiltInUsers.ExecuteUpdateAsync(set => set.SetProperty(user => user.Enabled, true));
        await site.Copier.BeginAsync(requests);

        // Checking each copy's foreign keys would double the time.
        await site.Db.Database.ExecuteSqlRawAsync("SET session_replication_role = replica");
        await site.Copier.CopyAsync(sample, $"n <= {resources}", ["Resources"], new()
        {
            ["Resources.Key"] = "'lab-' || n",
            ["Resources.Name"] = "'Lab of ' || whole",
            ["Resources.Workflow"] = "'temporary'",
            ["Resources.Approvers"] = "ARRAY['role:admin']",
        });
        Dictionary<string, string> live = new()
        {
            ["Requests.ResourceKey"] = $"'lab-' || (n % {resources} + 1)",
            ["Grants.ResourceKey"] = $"'lab-' || (n % {resources} + 1)",
            ["Grants.From"] = RequestCopier.Earlier("\"From\""),
            ["Grants.ConfirmedAt"] = RequestCopier.Earlier("\"From\""),
        };
        await site.Copier.CopyAsync(sample, $"n <= {people}", [.. OfPerson, .. OfRequest], live);
        var (holder, end) = ($"\"PersonId\" || '-' || (n % {people} + 1)", RequestCopier.Earlier("\"From\" + interval '8 hours'"));
        await site.Copier.CopyAsync(sample, $"n > {people}", OfRequest, new(live)
        {
            ["Requests.PersonId"] = holder,
            ["Requests.AccountId"] = "NULL",
            ["Requests.DuplicateKey"] = "NULL",
            ["Grants.PersonId"] = holder,
            ["Grants.State"] = "'Ended'",
            ["Grants.Until"] = end,
            ["Grants.RemovedAt"] = end,
        });

        // A place in the chain keeps the sealer away from the copies.
        await site.Copier.CopyOneRowAsync("AuditEvents", new() { ["Uid"] = "'copy-' || n", ["Actor"] = "logon", ["Sequence"] = "-n" });
        await site.Copier.TidyAsync();
        await admin.PostAsync("/api/admin/users/refresh", new { });
        await site.SettleAsync();
        await site.Copier.TidyAsync();
    }
}
