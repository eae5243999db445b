using System.Diagnostics;

namespace Uar.Benchmarks.Lists;

/// <summary>Times the studio's lists, as whole pages over HTTP, while the tables behind them grow.</summary>
internal static class ListsBenchmark
{
    private const int Calls = 3;

    // Few copies have this in their number, so a search for it reads the whole table.
    private const string Rare = "-77";

    private static readonly int[] Sizes = [1_000, 100_000];

    private static readonly (string User, string Path, string[] Queries)[] Pages =
    [
        ("auditor", "/admin/requests", Usual("name")),
        ("auditor", "/admin/history", Usual("person", search: "person")),
        ("auditor", "/admin/access", Usual("person")),
        ("auditor", "/admin/support", Usual("subject")),
        ("auditor", "/admin/vpn", Usual("expiresAt")),
        ("auditor", "/admin/batch-accounts", Usual("description")),
        ("auditor", "/admin/lifecycle", Usual("due", search: "username")),
        ("auditor", "/admin/users", Usual("expires")),
        ("auditor", "/admin/sync-status", Usual("state")),
        ("auditor", "/admin/blocklist", Usual("email")),
        ("auditor", "/admin/events", Usual("name")),
        ("auditor", "/admin/sessions", Usual("username")),
        ("auditor", "/admin/audit", Usual("actor")),
        ("auditor", "/admin/history", ["approver=sponsor", "workflow=renewal&state=running", "resource=prod-read&status=approved"]),
        ("admin", "/admin/communications", [$"search={Rare}"]),
        ("auditor", "/admin/search", [$"q={Rare}"]),
        ("auditor", "/admin/dashboard", [""]),
        ("approver", "/admin", [""]),
        ("sponsor", "/admin/requests", [""]),
        ("sponsor", "/admin/history", [""]),
        ("sponsor", "/admin/dashboard", [""]),
    ];

    public static async Task RunAsync()
    {
        await using var demo = new ThrowAwayDemo(Environment.GetEnvironmentVariable("BENCHMARK_DATABASE_URL"));
        await demo.StartAsync();
        using var admin = await demo.SignInAsync("admin");
        await SampleRows.MakeAsync(demo, admin);
        await using var db = demo.OpenDatabase();
        var copier = new RowCopier(db);
        await copier.TakeSamplesAsync();
        foreach (var size in Sizes)
        {
            var counts = await copier.GrowAsync(size);
            Console.WriteLine($"Rows: {string.Join(", ", counts.Select(table => $"{table.Key} {table.Value:N0}"))}");
            Console.WriteLine($"Median of {Calls} calls after one to warm up:");
            foreach (var pages in Pages.GroupBy(page => page.User))
            {
                using var visitor = await demo.SignInAsync(pages.Key);
                foreach (var address in pages.SelectMany(page => page.Queries.Select(query => $"{page.Path}?{query}".TrimEnd('?'))))
                {
                    Console.WriteLine($"{pages.Key,-10}{address,-60}{await MedianAsync(visitor, address),8:N0} ms");
                }
            }
        }
    }

    /// <summary>Plain, sorted and searched.</summary>
    private static string[] Usual(string sortBy, string search = "search") => ["", $"sortBy={sortBy}", $"{search}={Rare}"];

    private static async Task<double> MedianAsync(Visitor visitor, string address)
    {
        var times = new List<double>();
        while (times.Count <= Calls)
        {
            var started = Stopwatch.GetTimestamp();
            await visitor.GetAsync(address);
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
        }

        return times.Skip(1).Order().ElementAt(Calls / 2);
    }
}
