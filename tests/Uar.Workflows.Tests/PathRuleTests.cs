using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using Uar.Workflows.Semantics;
using static Uar.Workflows.Tests.Diagram;

namespace Uar.Workflows.Tests;

public class PathRuleTests
{
    private static readonly string[] AboutPaths =
    [
        RuleNames.GrantWithoutApproval, RuleNames.GrantAfterRejection,
        RuleNames.GrantAfterTimeout, RuleNames.UnverifiedRequester, RuleNames.Deadlock,
    ];

    [Fact]
    public void On_random_diagrams_the_checker_finds_what_trying_every_run_finds_and_each_example_replays()
    {
        var (compared, accepted, rulesSeen) = (0, 0, new HashSet<string>());
        for (var seed = 1; seed <= 250; seed++)
        {
            var process = Read(RandomDiagram.Xml(seed));
            if (new EveryRun(process, new RunState()).Violations(mostStates: 600) is not { } truth)
            {
                continue;
            }

            var findings = Check(process);
            var aboutPaths = findings.Where(finding => AboutPaths.Contains(finding.Rule)).ToList();
            if (findings.Except(aboutPaths).Any(finding => finding.Rule is not (RuleNames.Unreachable or RuleNames.ApprovedWithoutGrant)))
            {
                continue;
            }

            // Of the joins that one run is stuck at, the checker names the first.
            static (string, string) Kind((string Rule, string Element) each) => each.Rule == RuleNames.Deadlock ? (each.Rule, "") : each;
            Assert.True(
                truth.Select(Kind).ToHashSet().SetEquals(aboutPaths.Select(finding => Kind((finding.Rule, finding.Element)))),
                $"Seed {seed}");
            foreach (var finding in aboutPaths)
            {
                var end = finding.Turns.Aggregate(new EveryRun(process, new RunState()), (run, turn) => run.Play(turn));
                Assert.True(
                    finding.Rule == RuleNames.Deadlock
                        ? end.State.Tokens.Exists(token => token.At == finding.Element)
                        : end.Broken().Contains((finding.Rule, finding.Element)),
                    $"Seed {seed}: {finding.Message}");
                Assert.Equal(("start", finding.Element), (finding.Path[0], finding.Path[^1]));
            }

            (compared, accepted) = (compared + 1, accepted + (findings.Count == 0 ? 1 : 0));
            rulesSeen.UnionWith(aboutPaths.Select(finding => finding.Rule));
        }

        Assert.True(compared > 120 && accepted > 25, $"{compared} compared, {accepted} accepted");
        Assert.Equal(AboutPaths.Order(), rulesSeen.Order());
    }

    [Fact]
    public void A_deadline_wired_to_the_grant_is_found_with_its_path_but_one_that_escalates_is_fine()
    {
        string[] twoStages =
        [
            Start(), Approval("first"), Approval("second"), Timer("first-late", "first"), Timer("second-late", "second"),
            Service("grant", "access.grant"), End(), End("no", "rejected", terminates: true),
            Chain("start", "first"), Chain("grant", "end"),
            Flow("first", "second", "approved"), Flow("second", "grant", "approved"),
            Flow("first", "no", "rejected"), Flow("second", "no", "rejected"),
        ];

        Assert.Empty(Check(Process([.. twoStages, Flow("first-late", "second"), Flow("second-late", "no")])));
        var finding = Assert.Single(Check(Process([.. twoStages, Flow("first-late", "no"), Flow("second-late", "grant")])));
        Assert.Equal((RuleNames.GrantAfterTimeout, "grant"), (finding.Rule, finding.Element));
        Assert.Equal(["start", "first", "second", "second-late", "grant"], finding.Path);
        Assert.Equal(["start-first", "first-second-approved", "second-late-grant"], finding.Flows);
    }

    [Fact]
    public void A_join_of_two_alternatives_is_a_deadlock_and_what_follows_it_is_unreachable()
    {
        var findings = Check(Process(
            Start(), Choice("either", "either-b"), Service("a"), Service("b"), Parallel("join"), End(),
            Chain("start", "either", "b", "join", "end"), Flow("either", "a", when: "form.days > 1"), Chain("a", "join")));

        Assert.Equal(
            [(RuleNames.Deadlock, "join"), (RuleNames.Unreachable, "end")], findings.Select(finding => (finding.Rule, finding.Element)));
    }

    [Fact]
    public void Ten_parallel_approvals_with_reminders_are_accepted_and_twenty_are_refused_as_too_complex()
    {
        Assert.Empty(Check(ParallelApprovals(10)));
        Assert.Equal(RuleNames.TooComplex, Assert.Single(Check(ParallelApprovals(20))).Rule);
    }

    [Fact]
    public void A_timer_that_opens_approvals_without_end_is_refused_and_not_assumed_safe()
    {
        var findings = Check(Process(
            Start(), Approval("a"), Approval("b"), Timer("a-late", "a"),
            Timer("b-late", "b"), Timer("again", "a", false, "R/P1D", "timeCycle"), End(),
            Chain("start", "a", "end"), Chain("again", "b", "end"), Chain("a-late", "end"), Chain("b-late", "end")));

        Assert.Equal(RuleNames.TooComplex, Assert.Single(findings).Rule);
    }

    [Fact]
    public void Branches_that_multiply_are_refused_even_where_they_lead_to_no_grant()
    {
        static string Twice(string from, string to) =>
            Flow(from, to) + Flow(from, to).Replace(" id='", " id='again-", StringComparison.Ordinal);
        static string Doubling(int times, Func<string, string> step) =>
            Chain("start", "s0") + Service($"s{times}") + Chain($"s{times}", "end")
            + string.Concat(Enumerable.Range(0, times)
                .Select(n => step($"s{n}") + Parallel($"p{n}") + Flow($"s{n}", $"p{n}") + Twice($"p{n}", $"s{n + 1}")));
        static IEnumerable<string> Rules(params string[] elements) =>
            Check(Process([Start(), End(), .. elements])).Select(finding => finding.Rule);

        Assert.Empty(Rules(Doubling(6, id => Service(id))));
        Assert.Equal([RuleNames.TooComplex], Rules(Doubling(7, id => Service(id))));
        Assert.Equal([RuleNames.TooComplex], Rules(Wait("pause"), Chain("start", "pause", "end"), Twice("pause", "pause")));

        // Gateways alone pass the interpreter's own limit in one move, before any token has come to rest.
        var beforeApproval = Doubling(14, id => Choice(id)).Replace(Service("s14"), Approval("s14"), StringComparison.Ordinal);
        Assert.Equal([RuleNames.TooComplex], Rules(beforeApproval, Timer("late", "s14"), Chain("late", "end")));
    }

    [Fact]
    public void The_sample_files_get_the_verdict_in_their_name()
    {
        foreach (var file in Samples.OutsideFiles("workflows", "*.bpmn"))
        {
            var (verdict, findings) = (Path.GetFileNameWithoutExtension(file), Check(BpmnReader.Read(File.ReadAllBytes(file))));
            Assert.True(
                verdict.StartsWith("ok-", StringComparison.Ordinal) ? findings.Count == 0 : findings.Any(each => each.Rule == verdict),
                file);
        }
    }

    private static IReadOnlyList<Finding> Check(ProcessModel process) => Checker.Check(process, Samples.Vocabulary);
}
