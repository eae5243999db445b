using System.Net;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Times the admin lists that <see cref="ListsBenchmark"/> leaves out, at 100,000 rows each: the first page, a late page, each sort order
/// and a search.
/// </summary>
internal static partial class ConsoleBenchmark
{
    private const int Turns = 3;
    private const string Admin = "director";

    private static readonly int FarPage = Sizes.Of(1_000);
    private static readonly MadeUpPerson Wanted = MadeUpPeople.Take(501).Last();

    /// <summary>Each table, the pages that list it, and SQL for the columns that must differ from the copied row.</summary>
    private static readonly (string Table, string[] Paths, Dictionary<string, string> Changes)[] Lists =
    [
        ("ListedUsers", ["/admin/users", "/admin/reconciliation?show=accounts"], []),
        ("VpnRecords", ["/admin/vpn"], new() { ["PersonId"] = "NULL", ["RequestId"] = "NULL" }),
        ("Tickets", ["/admin/support"], []),
        ("BatchRows", ["/admin/lifecycle"], new() { ["Discriminator"] = "'action'", ["AccountId"] = "NULL" }),
        ("Batches", ["/admin/batch-accounts"], new() { ["Discriminator"] = "'accounts'" }),
        ("Sessions", ["/admin/sessions"], []),
        ("BlockedAddresses", ["/admin/blocklist"], []),
        ("Events", ["/admin/events"], []),

        // A sequence number makes the copies look sealed, so the audit log's sealer skips them.
        ("AuditEvents", ["/admin/audit"], new() { ["Uid"] = "'copy-' || n", ["Actor"] = "logon", ["Sequence"] = "-n" }),
    ];

    public static async Task RunAsync()
    {
        Console.WriteLine($"Medians of {Turns} calls at {SideBySide.Large:N0} rows, in ms.");
        Console.WriteLine($"{"",-32}{"First page",12}{$"Page {FarPage:N0}",12}{"Slowest order",15}{"Search",10}");
        foreach (var kind in new[] { DatabaseKind.Postgres, DatabaseKind.Sqlite })
        {
            await using var site = await GrowingSite.CreateAsync(kind);
            await site.Site.StartAsync();
            using var admin = await site.SignInAsync(Admin);
            await GrowAsync(site, admin);
            foreach (var path in Lists.SelectMany(list => list.Paths))
            {
                List<double> orders = [];
                foreach (Match link in SortLink().Matches(await admin.GetAsync(path)))
                {
                    orders.Add(await TimeAsync(admin, path.Split('?')[0] + WebUtility.HtmlDecode(link.Groups[1].Value)));
                }

                var asking = path.Contains('?') ? $"{path}&" : $"{path}?";
                var (first, far) = (await TimeAsync(admin, path), await TimeAsync(admin, $"{asking}page={FarPage}"));
                var search = await TimeAsync(admin, $"{asking}search={Wanted.Username}", fewestRows: 1);
                Console.WriteLine(
                    $"{$"{kind} {path}",-32}{first,12:F0}{far,12:F0}{orders.DefaultIfEmpty(first).Max(),15:F0}{search,10:F0}");
            }
        }
    }

    private static async Task GrowAsync(GrowingSite site, Visitor admin)
    {
        await site.ApprovedSampleAsync(admin, until: null);
        var username = await site.Db.Accounts.Select(account => account.Username).SingleAsync();
        await admin.PostAsync("/api/support/tickets", new { subject = "No connection", body = "It stops at the sign-in." });
        await admin.PostAsync("/api/admin/blocklist", new { email = "spam@example.org", reason = "Spam" });
        await admin.PostAsync("/api/admin/events", new { name = "A workshop" });
        await admin.PostAsync(
            "/api/admin/account-lifecycle", new { actionType = "disable_ad", targetUsername = username, reason = "Leave" });
        var guest = new { name = "A Guest", email = "guest@example.org" };
        await admin.PostAsync(
            "/api/admin/batch-accounts/create", new { accounts = new[] { guest }, accountExpiresAt = DateTime.UtcNow.AddDays(30) });
        await admin.PostAsync("/api/admin/users/refresh", new { });
        await site.SettleAsync();

        await site.Copier.BeginAsync(SideBySide.Large);
        foreach (var (table, _, changes) in Lists)
        {
            await site.Copier.CopyOneRowAsync(table, changes);
        }

        await site.Copier.TidyAsync();
    }

    private static async Task<double> TimeAsync(Visitor admin, string path, int fewestRows = Paging.DefaultSize)
    {
        List<double> times = [];
        while (times.Count < Turns)
        {
            var page = "";
            times.Add((await SideBySide.TimeAsync(async () => page = await admin.GetAsync(path))).TotalMilliseconds);
            if (Row().Count(page) - 1 is var rows && rows < fewestRows)
            {
                throw new InvalidOperationException($"{path} shows {rows} rows, not {fewestRows}.");
            }
        }

        return times.Order().ElementAt(Turns / 2);
    }

    [GeneratedRegex("class=\"sorter\" href=\"([^\"]+)\"")]
    private static partial Regex SortLink();

    [GeneratedRegex(@"<tr\b")]
    private static partial Regex Row();
}
