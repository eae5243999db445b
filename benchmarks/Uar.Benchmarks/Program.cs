using Uar.Benchmarks;
using Uar.Benchmarks.Importing;
using Uar.Benchmarks.Scale;
using Uar.Benchmarks.Speed;

Dictionary<string, Func<Task>> benchmarks = new()
{
    // Runs first because it reports this process's peak memory, which other benchmarks would raise.
    ["checker"] = () => Task.Run(CheckerBenchmark.Run),
    ["speed"] = SpeedBenchmark.RunAsync,
    ["audit-export"] = AuditExportBenchmark.RunAsync,
    ["rosters"] = () => Task.Run(RosterBenchmark.Run),
    ["import"] = ImportBenchmark.RunAsync,
    ["lists"] = ListsBenchmark.RunAsync,
    ["wide"] = WideBenchmark.RunAsync,
    ["console"] = ConsoleBenchmark.RunAsync,
    ["steps"] = StepsBenchmark.RunAsync,
    ["endings"] = EndingsBenchmark.RunAsync,
    ["accounts"] = AccountsBenchmark.RunAsync,
    ["members"] = MembersBenchmark.RunAsync,
    ["reviews"] = ReviewsBenchmark.RunAsync,
    ["confirmations"] = ConfirmationsBenchmark.RunAsync,
    ["targets"] = ConfirmationsBenchmark.RunOnTargetsAsync,
    ["openldap-members"] = MembersBenchmark.RunOnOpenLdapAsync,
    ["statements"] = StatementsBenchmark.RunAsync,
};

if (args is [Floor.Command])
{
    await Floor.ServeAsync();
    return 0;
}

Sizes.AreSmall = args.Contains("--small");
args = [.. args.Except(["--small"])];
if (args.FirstOrDefault(name => !benchmarks.ContainsKey(name)) is { } unknown)
{
    await Console.Error.WriteLineAsync($"There is no benchmark '{unknown}'. Choose from: {string.Join(", ", benchmarks.Keys)}");
    return 2;
}

var failed = false;
foreach (var name in args.Length > 0 ? args : [.. benchmarks.Keys])
{
    Console.WriteLine($"{Environment.NewLine}== {name}");
    try
    {
        await benchmarks[name]();
    }
    catch (Exception error)
    {
        // Carry on, so that one failure does not cost the results of the other benchmarks.
        await Console.Error.WriteLineAsync($"{name} failed: {error}");
        failed = true;
    }
}

return failed ? 1 : 0;
