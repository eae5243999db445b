using System.Diagnostics;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using Uar.Workflows.Tests;

namespace Uar.Benchmarks;

internal static class CheckerBenchmark
{
    public static void Run()
    {
        // What the explorer needs to know of each activity. Inputs are not declared here, so only findings about paths are shown.
        ActivityDeclaration[] activities =
        [
            new("approval", "", "")
            {
                WaitsForPerson = true,
                Approves = true,
                Outcomes = [Outcomes.Approved, Outcomes.Rejected],
                Inputs = [new("outcomes", InputKind.Outcomes, "")],
            },
            new("approval.policy", "", "") { WaitsForPerson = true, Approves = true, Outcomes = [Outcomes.Approved, Outcomes.Rejected] },
            new("approval.auto", "", "") { Approves = true, Outcomes = [Outcomes.Approved, "manual"] },
            .. "access.grant directory.provision vpn.provision account.invite".Split(' ')
                .Select(name => new ActivityDeclaration(name, "", "") { Grants = true }),
        ];
        var vocabulary = new Vocabulary(activities.ToDictionary(activity => activity.Name), new HashSet<string>());

        Console.WriteLine("Reading and checking, median of the runs after one to warm up");
        foreach (var path in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "workflows"), "*.bpmn").Order())
        {
            var file = File.ReadAllBytes(path);
            Measure(Path.GetFileName(path), runs: 21, () => BpmnReader.Read(file));
        }

        Measure("10 parallel approvals", runs: 5, () => Diagram.ParallelApprovals(10));
        Measure("20 parallel approvals", runs: 3, () => Diagram.ParallelApprovals(20));
        Measure("40 parallel approvals", runs: 3, () => Diagram.ParallelApprovals(40));
        Console.WriteLine($"Peak memory: {Process.GetCurrentProcess().PeakWorkingSet64 / 1_000_000} MB");

        void Measure(string name, int runs, Func<ProcessModel> read)
        {
            var findings = Checker.Check(read(), vocabulary)
                .Where(finding => finding is { Rule: RuleNames.TooComplex } or { Path.Count: > 0, Rule: not RuleNames.BadInput });
            var times = Enumerable.Range(0, runs).Select(_ =>
            {
                var started = Stopwatch.GetTimestamp();
                Checker.Check(read(), vocabulary);
                return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
            }).Order().ToList();
            var result = string.Join(", ", findings.Select(finding => finding.Rule).DefaultIfEmpty("accepted"));
            Console.WriteLine($"{name,-24}{times[runs / 2],10:F1} ms  {result}");
        }
    }
}
