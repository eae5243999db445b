using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Uar.Core.Storage;

namespace Uar.Benchmarks.Lists;

/// <summary>Multiplies the sample rows by SQL. Copy number 7 of a row has "-7" after its keys and names, and is a little older.</summary>
internal sealed class RowCopier(UarDb db)
{
    private static readonly TimeSpan BetweenRows = TimeSpan.FromMinutes(15);

    private readonly Family[] _families =
    [
        new(
            ["Requests", "Instances", "Tasks", "Grants"],
            ["Decisions", "TaskAudiences"],
            ["RequestId", "InstanceId", "TaskId", "GrantId", "RenewsGrantId", "DuplicateKey", "ClaimedUsername", "Person"]),
        new(["Tickets"], [], ["Subject"]),
        new(["VpnRecords"], [], ["Username", "Name"]),
        new(["Batches"], ["BatchRows"], ["BatchId", "ClaimedEmail", "ClaimedUsername"]),
        new(["LifecycleActions"], [], ["Username"]),
        new(["ListedUsers"], [], ["Username", "Name"]),
        new(["BlockedAddresses"], [], ["Email"]),
        new(["Events"], [], ["Name"]),
        new(["Sessions"], [], ["DirectoryId", "TokenHash", "Username"]),
        new(["AuditEvents"], [], ["Uid", "TargetId"]),
    ];

    /// <summary>Sets the rows of this moment aside, in tables that last as long as the connection.</summary>
    public async Task TakeSamplesAsync()
    {
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(20));
        await db.Database.OpenConnectionAsync();
        if (db.Database.IsSqlite())
        {
            await RunAsync("PRAGMA cache_size = -500000");
        }

        foreach (var family in _families)
        {
            foreach (var table in family.Tables)
            {
                await RunAsync($"""CREATE TEMP TABLE "Sample{table}" AS SELECT * FROM "{table}" """);
            }

            family.Samples = (await CountAsync(family.Listed.Select(table => $"Sample{table}"))).Values.Min() is > 0 and var fewest
                ? fewest
                : throw new InvalidOperationException($"A table has no sample: one of {string.Join(", ", family.Listed)}.");
        }
    }

    /// <returns>How many rows each listed table has then: at least as many as asked for.</returns>
    public async Task<Dictionary<string, int>> GrowAsync(int rows)
    {
        foreach (var family in _families)
        {
            var last = (rows - 1) / family.Samples;
            await using var transaction = await db.Database.BeginTransactionAsync();
            foreach (var name in family.Tables)
            {
                var table = db.Model.GetRelationalModel().FindTable(name, schema: null)!;
                var columns = table.Columns.Where(column => (name, column.Name) is not ("AuditEvents", "Id")).ToList();
                await RunAsync($"""
                    INSERT INTO "{name}" ({string.Join(", ", columns.Select(column => $"\"{column.Name}\""))})
                    WITH RECURSIVE copies(n) AS (SELECT {family.Copies + 1} UNION ALL SELECT n + 1 FROM copies WHERE n < {last})
                    SELECT {string.Join(", ", columns.Select(column => CopyOf(column, family)))} FROM "Sample{name}" CROSS JOIN copies
                    """);
            }

            await transaction.CommitAsync();
            family.Copies = last;
        }

        // PostgreSQL would do this by itself a minute later.
        await RunAsync(db.Database.IsNpgsql() ? "VACUUM ANALYZE" : "PRAGMA wal_checkpoint(TRUNCATE)");
        return await CountAsync(_families.SelectMany(family => family.Listed));
    }

    private static string CopyOf(IColumn column, Family family) => (column.Table.Name, column.Name) switch
    {
        // The copies must give the sweep and the sealing nothing to do, and the sessions must stay alive.
        ("Grants", "State") => "'Ended'",
        (_, "RenewalDueAt") => "NULL",
        ("AuditEvents", "Sequence") => "-n",
        (_, "ExpiresAt" or "DueAt" or "LastSeenAt") => $"\"{column.Name}\"",
        (_, var name) when name is "Id" or "SearchText" || family.Numbered.Contains(name) => $"\"{name}\" || '-' || n",
        (_, [.., 'A', 't'] name) => column.StoreType.StartsWith("timestamp", StringComparison.Ordinal)
            ? $"\"{name}\" - n * interval '{(long)BetweenRows.TotalMinutes * family.Samples} minutes'"
            : $"\"{name}\" - n * {BetweenRows.Ticks * family.Samples}",
        (_, var name) => $"\"{name}\"",
    };

    private async Task<Dictionary<string, int>> CountAsync(IEnumerable<string> tables)
    {
        Dictionary<string, int> counts = [];
        foreach (var table in tables)
        {
            var count = $"""SELECT CAST(count(*) AS integer) AS "Value" FROM "{table}" """;
            counts[table] = await db.Database.SqlQueryRaw<int>(count).SingleAsync();
        }

        return counts;
    }

    private Task<int> RunAsync(string sql) => db.Database.ExecuteSqlRawAsync(sql);

    /// <summary>Tables that point at each other, and so are copied equally often.</summary>
    /// <param name="Listed">Those that a list shows.</param>
    /// <param name="Numbered">The columns, besides the id and the search text, that get the copy's number.</param>
    private sealed record Family(string[] Listed, string[] Dependent, string[] Numbered)
    {
        public IEnumerable<string> Tables => Listed.Concat(Dependent);

        public int Samples { get; set; }

        public int Copies { get; set; }
    }
}
