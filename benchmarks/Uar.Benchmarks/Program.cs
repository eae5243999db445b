using Uar.Benchmarks;
using Uar.Benchmarks.Importing;
using Uar.Benchmarks.Lists;

Dictionary<string, Func<Task>> benchmarks = new()
{
    ["checker"] = () => Task.Run(CheckerBenchmark.Run),
    ["audit-export"] = AuditExportBenchmark.RunAsync,
    ["rosters"] = () => Task.Run(RosterBenchmark.Run),
    ["import"] = ImportBenchmark.RunAsync,
    ["lists"] = ListsBenchmark.RunAsync,
};

if (args is not [var name] || !benchmarks.TryGetValue(name, out var run))
{
    await Console.Error.WriteLineAsync($"Name one benchmark: {string.Join(", ", benchmarks.Keys)}");
    return 2;
}

await run();
return 0;
