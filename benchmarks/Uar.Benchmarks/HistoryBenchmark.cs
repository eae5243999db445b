using System.Diagnostics;
using System.Net.Http.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Settings;
using Uar.Core.Storage;

namespace Uar.Benchmarks;

/// <summary>Copies a running demo's sample history to 100,000 runs, then times searches and the dashboard. It spoils that demo.</summary>
internal static class HistoryBenchmark
{
    private const int Runs = 100_000;
    private const int Calls = 5;

    private static readonly string[] Tables = ["Requests", "Instances", "Tasks", "Decisions", "TaskAudiences", "Grants"];

    private static readonly string[] MadeUnique =
        ["Id", "RequestId", "InstanceId", "TaskId", "GrantId", "RenewsGrantId", "DuplicateKey", "ClaimedUsername", "Person"];

    private static readonly string[] Searches =
        ["", "person=priya", "approver=sponsor", "workflow=renewal&state=running", "resource=prod-read&status=approved", "sortBy=person"];

    public static async Task RunAsync()
    {
        var (site, file, password) = (new Uri(Setting("DEMO_URL")), Setting("DEMO_DATABASE"), Setting("DEMO_PASSWORD"));
        Console.WriteLine($"{await FillAsync(file)} runs; median of {Calls} calls after one to warm up");
        await MeasureAsync(site, "auditor", password, [.. Searches.Select(query => $"instances?{query}"), "dashboard"]);
        await MeasureAsync(site, "sponsor", password, ["instances", "dashboard"]);
    }

    private static string Setting(string name) => Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException($"Set {name}, as docs/history.md describes.");

    private static async Task<int> FillAsync(string file)
    {
        await using var db = Migrators.For(new DatabaseSettings(DatabaseKind.Sqlite, $"Data Source={file};Mode=ReadWrite;Pooling=false"));
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(10));
        var samples = await db.Instances.CountAsync();
        var copies = samples > 0 ? (Runs - 1) / samples : throw new InvalidOperationException("Load the demo's sample history first.");
        await using var transaction = await db.Database.BeginTransactionAsync();
        foreach (var table in copies > 0 ? Tables : [])
        {
            var columns = await db.Database.SqlQuery<string>($"SELECT name AS Value FROM pragma_table_info({table}) ORDER BY cid").ToListAsync();
            var insert = $"""
                INSERT INTO {table} WITH RECURSIVE copy(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copy WHERE n < {copies})
                SELECT {string.Join(", ", columns.Select(column => CopyOf(table, column)))} FROM {table}, copy
                """;
            await db.Database.ExecuteSqlRawAsync(insert);
        }

        await transaction.CommitAsync();
        return await db.Instances.CountAsync();
    }

    private static string CopyOf(string table, string column) => (table, column) switch
    {
        // The copies must give the sweep nothing to do.
        ("Grants", "State") => "'Ended'",
        (_, "RenewalDueAt") => "NULL",
        _ when MadeUnique.Contains(column) => $"\"{column}\" || '-' || n",
        (_, [.., 'A', 't']) => $"\"{column}\" - n * {4 * TimeSpan.TicksPerHour}",
        _ => $"\"{column}\"",
    };

    private static async Task MeasureAsync(Uri site, string username, string password, string[] paths)
    {
        using var client = new HttpClient { BaseAddress = new Uri(site, "/api/") };
        using var signIn = await client.PostAsJsonAsync("auth/login", new { username, password });
        signIn.EnsureSuccessStatusCode();
        foreach (var path in paths)
        {
            var times = new List<double>();
            while (times.Count <= Calls)
            {
                var started = Stopwatch.GetTimestamp();
                await client.GetByteArrayAsync(new Uri(path, UriKind.Relative));
                times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            }

            Console.WriteLine($"{username,-9}{path,-48}{times.Skip(1).Order().ElementAt(Calls / 2),6:F0} ms");
        }
    }
}
