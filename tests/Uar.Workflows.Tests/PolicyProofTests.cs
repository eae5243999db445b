using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Semantics;
using static Uar.Workflows.Tests.Diagram;

namespace Uar.Workflows.Tests;

public class PolicyProofTests
{
    private const string Form =
        "<uar:field name='resource' type='resource' required='true'/><uar:field name='duration' type='duration' required='true'/>";

    private static readonly ResourceFacts TwoStages = new()
    {
        Key = "prod-write",
        Name = "Production",
        Policy = new() { Stages = [new("team", ["role:approver"]), new("faculty", ["role:faculty"], LongerThan: "PT8H")] },
    };

    private static readonly string[] Frame = [Start(Form), Service("grant", "access.grant"), End("end", "approved"), Chain("grant", "end")];

    [Fact]
    public void On_random_diagrams_with_random_policies_the_checker_finds_the_stages_that_trying_every_request_finds_unmet()
    {
        var (compared, proved, broken) = (0, 0, 0);
        for (var seed = 1; seed <= 400; seed++)
        {
            var random = new Random(-seed);
            var hours = new[] { "a", "b", "c" }[..random.Next(1, 4)]
                .ToDictionary(name => name, _ => new int?[] { null, 8, 48 }[random.Next(3)]);
            var (hasAutomatic, isMarked) = (random.Next(3) == 0, random.Next(5) == 0);
            var process = Read(RandomDiagram.Xml(seed, [.. hours.Keys]));
            var requests = (
                from isAutomatic in new[] { false, hasAutomatic }
                from length in new[] { 8, 9, 49 }
                select (isAutomatic, Needs: string.Concat(hours.Where(each => each.Value is null ? !isAutomatic : length > each.Value).Select(each => each.Key))))
                .Distinct().Select(request => new EveryRun(process, new RunState())
                {
                    Needs = [.. request.Needs.Select(name => $"{name}")],
                    IsAutomatic = request.isAutomatic || isMarked,
                }).ToList();
            var truths = requests.Select(request => request.Violations(mostStates: 300)).TakeWhile(truth => truth is not null).ToList();
            var findings = truths.Count < requests.Count ? null : Check(process, new ResourceFacts
            {
                ApprovesAutomatically = isMarked,
                Policy = new()
                {
                    Automatic = hasAutomatic ? ["holds:on-call"] : [],
                    Stages = [.. hours.Select(
                        each => new PolicyStage(each.Key, ["role:approver"], LongerThan: each.Value is null ? null : $"PT{each.Value}H"))],
                },
            });
            if (findings?.Any(finding => finding.Rule == RuleNames.TooComplex) != false)
            {
                continue;
            }

            var truth = truths.SelectMany(each => each!)
                .Where(each => each.Rule.StartsWith(RuleNames.PolicyUnmet, StringComparison.Ordinal)).ToHashSet();
            var unmet = findings.Where(finding => finding.Rule == RuleNames.PolicyUnmet)
                .ToDictionary(finding => ($"{finding.Rule} {finding.Message.Split("the stage '")[1][0]}", finding.Element));
            Assert.True(truth.SetEquals(unmet.Keys), $"Seed {seed}: {string.Join(' ', truth)} against {string.Join(' ', unmet.Keys)}");
            Assert.All(unmet, each => Assert.Contains(
                requests, request => each.Value.Turns.Aggregate(request, (run, turn) => run.Play(turn)).Broken().Contains(each.Key)));
            (compared, proved, broken) = (compared + 1, proved + (truth.Count == 0 ? 1 : 0), broken + truth.Count);
        }

        Assert.True(compared > 150 && proved > 30 && broken > 100, $"{compared} compared, {proved} proved, {broken} broken");
    }

    [Fact]
    public void A_stage_behind_its_own_condition_is_proved_and_one_behind_another_is_not()
    {
        ProcessModel Drawn(string condition) => Process(
        [
            .. Frame, .. Asks("team", "stage:team", "long"), .. Asks("faculty", "stage:faculty", "grant"), Choice("long", "long-grant"),
            Chain("start", "team"), Flow("long", "faculty", when: condition), Flow("long", "grant"),
        ]);

        Assert.Empty(Check(Drawn("needs.faculty"), TwoStages));
        var finding = Assert.Single(Check(Drawn("form.duration | hours > 24"), TwoStages));
        Assert.Equal((RuleNames.PolicyUnmet, "grant"), (finding.Rule, finding.Element));
        Assert.Equal(["start", "team", "long", "grant"], finding.Path);
        Assert.Contains("'faculty', which Production needs for access longer than 8 hours", finding.Message);
        Assert.Contains(
            Check(Drawn("needs.facutly"), TwoStages), each => each.Rule == RuleNames.BadExpression && each.Message.Contains("facutly"));
    }

    [Theory]
    [InlineData("form", "grant.hours > 8", "no grant yet")]
    [InlineData("public-form", "requester.groups contains 'Staff'", "There is no requester.groups")]
    public void A_condition_on_what_is_always_empty_there_is_found(string trigger, string condition, string message) => Assert.Contains(
        Check(Process(
        [
            Frame[0].Replace("uar:trigger='form'", $"uar:trigger='{trigger}'", StringComparison.Ordinal), .. Frame[1..],
            .. Asks("team", "resource", "long"), .. Asks("faculty", "role:faculty", "grant"), Choice("long", "long-grant"),
            Chain("start", "team"), Flow("long", "faculty", when: condition), Flow("long", "grant"),
        ])),
        finding => finding.Message.Contains(message, StringComparison.Ordinal));

    [Theory]
    [InlineData("access.grant", "resource=other", "names the resource 'other'")]
    [InlineData("vpn.provision", "portal=Limited", "has no VPN portal")]
    public void A_step_that_the_resource_would_refuse_is_found(string activity, string input, string message) => Assert.Contains(
        Check(Process([.. Frame, .. Asks("review", null, "step"), Service("step", activity, input), Chain("start", "review"), Chain("step", "grant")]), TwoStages),
        finding => finding.Message.Contains(message, StringComparison.Ordinal));

    [Fact]
    public void A_need_comes_out_the_same_wherever_it_is_tested() => Assert.Empty(Check(
        Process(
        [
            .. Frame, .. Asks("team", "stage:team", "first"), .. Asks("faculty", "stage:faculty", "grant"), Service("wait"),
            Choice("first", "first-grant"), Choice("second", "second-grant"), Chain("start", "team"), Chain("wait", "second"),
            Flow("first", "wait", when: "needs.faculty"), Flow("first", "grant"),
            Flow("second", "faculty", when: "needs.faculty"), Flow("second", "grant"),
        ]),
        TwoStages));

    [Fact]
    public void An_approval_by_the_same_people_does_not_fill_a_stage_but_a_policy_approval_fills_all()
    {
        var plain = Check(Process([.. Frame, .. Asks("review", "role:approver", "grant"), Chain("start", "review")]), TwoStages);

        Assert.Equal([RuleNames.PolicyUnmet, RuleNames.PolicyUnmet], plain.Select(finding => finding.Rule));
        Assert.Empty(Check(Process([.. Frame, .. Asks("review", null, "grant"), Chain("start", "review")]), TwoStages));
    }

    [Fact]
    public void A_reminder_of_a_policy_approval_can_fire_once_for_each_stage()
    {
        // Only a second firing gets past the join.
        IEnumerable<string> Rules(string? approvers) => Check(Process(
        [
            .. Frame, .. Asks("review", approvers, "grant"), Timer("due", "review", interrupting: false), Choice("either", "either-b"),
            Service("a"), Service("b"), Parallel("join"), Chain("start", "review"), Chain("due", "either", "b", "join", "grant"),
            Flow("either", "a", when: "form.duration | hours > 1"), Chain("a", "join"),
        ])).Select(finding => finding.Rule);

        Assert.DoesNotContain(RuleNames.GrantWithoutApproval, Rules("role:approver"));
        Assert.Contains(RuleNames.GrantWithoutApproval, Rules(null));
    }

    [Fact]
    public void An_automatic_approval_may_not_jump_a_second_approval()
    {
        IReadOnlyList<Finding> LeadingTo(string target) => Check(
            Process(
            [
                .. Frame, Service("auto", "approval.auto"), .. Asks("review", "resource", "long"),
                .. Asks("faculty", "role:faculty", "grant"),
                Choice("long", "long-grant"), Chain("start", "auto"), Flow("auto", "review", "manual"), Flow("auto", target, "approved"),
                Flow("long", "faculty", when: "form.duration | hours > 8"), Flow("long", "grant"),
            ]),
            new ResourceFacts { ApprovesAutomatically = true });

        Assert.Equal([(RuleNames.SkippedApproval, "faculty")], LeadingTo("grant").Select(finding => (finding.Rule, finding.Element)));
        Assert.Empty(LeadingTo("long"));
    }

    [Theory]
    [InlineData("late-end")]
    [InlineData("late-ready")]
    public void Nobody_is_told_of_access_that_was_not_granted(string shortCut)
    {
        var findings = Check(Process(
            Start(), Approval("review"), Timer("late", "review"),
            Service("grant", "access.grant"), End("end", "approved"), End("no", "rejected"),
            Service("ready", "mail.send", "to=requester", "template=access-granted"),
            Chain("start", "review"), Flow("review", "grant", "approved"),
            Flow("review", "no", "rejected"), Chain("grant", "ready", "end"), Chain(shortCut.Split('-'))));

        Assert.All(findings, finding => Assert.Equal(RuleNames.ApprovedWithoutGrant, finding.Rule));
        Assert.Contains(findings, finding => finding.Path.SequenceEqual(["start", "review", .. shortCut.Split('-')]));
    }

    [Theory]
    [InlineData("role:faculty", "P7D", "wrong-approvers", "do not count for Lab")]
    [InlineData("resource", "P90D", "bad-input", "for 90 days, but Lab can be given for at most 30 days")]
    [InlineData("resource", "{{ form.days }}", "bad-input", "a number and not a time")]
    [InlineData("owners", "P7D", "bad-input", "Lab has none")]
    [InlineData("sponsor", "P7D", "bad-input", "no field named 'sponsor'")]
    public void What_would_stop_every_request_is_found(string approvers, string until, string rule, string message)
    {
        var process = Process(
        [
            Start(Form + "<uar:field name='days' type='number' required='true'/>"),
            Service("grant", "access.grant", $"until={until}"), End(),
            .. Asks("review", approvers, "grant"), Chain("start", "review"), Chain("grant", "end"),
        ]);

        var findings = Check(process, new ResourceFacts { Name = "Lab", Approvers = ["role:approver"], LongestDuration = "P30D" });

        var finding = Assert.Single(findings, each => each.Rule == rule);
        Assert.Contains(message, finding.Message);
        Assert.Equal("start", finding.Path[0]);
    }

    [Theory]
    [InlineData("requester.group contains 'Staff'", "There is no requester.group. requester has: name")]
    [InlineData("term.next.ned > request.createdAt", "There is no term.next.ned")]
    [InlineData("requester.name.first == 'A'", "is text, and has no 'first'")]
    [InlineData("requester.groups == 'Staff'", "is a list")]
    [InlineData("form.cost > 100", "form.cost is optional")]
    [InlineData("form.level == 'root'", "is never 'root'. Its options are: read, write")]
    [InlineData("form.duration > 8", "Compare its hours")]
    [InlineData("form.level > 3", "would always come out the same")]
    [InlineData("form.cost == blank or form.cost > 100", null)]
    [InlineData("requester.groups contains 'Staff' and requester.department != 'Physics'", null)]
    [InlineData("form.level == 'write' or requester.manager == blank", null)]
    public void Conditions_are_typed(string condition, string? message)
    {
        var findings = Check(Process(
            Start(Form + "<uar:field name='cost' type='number'/><uar:field name='level' type='choice' required='true'>"
                + "<uar:option value='read'/><uar:option value='write'/></uar:field>"),
            Choice("pick", "pick-end"), End(), End("other"), Chain("start", "pick", "end"), Flow("pick", "other", when: condition)));

        Assert.Equal(message is null ? 0 : 1, findings.Count);
        Assert.All(findings, finding => Assert.Contains($"{message}", $"{finding.Rule}: {finding.Message}"));
    }

    [Fact]
    public void What_only_illustrates_is_accepted_and_what_would_be_ignored_is_not()
    {
        Assert.Empty(Check(Process(
            Start(), End(), Chain("start", "end"), "<dataObject id='paper'/><dataObjectReference id='shown' dataObjectRef='paper'/>",
            "<dataStoreReference id='archive'/>")));
        Assert.Equal("failed", Assert.Single(Check(Process(
            Start(), Service("step"), End(), Chain("start", "step", "end"), Chain("failed", "end"),
            "<boundaryEvent id='failed' attachedToRef='step'><errorEventDefinition errorRef='quota'/></boundaryEvent>"))).Element);
        Assert.Contains(
            Check(Process(Start("<uar:field name='host' type='person' role='sponsor'/>", "public-form"), End(), Chain("start", "end"))),
            finding => finding.Message.Contains("role") && finding.Message.Contains("host"));
    }

    /// <param name="approvers">Null for a policy approval.</param>
    private static string[] Asks(string id, string? approvers, string next) =>
    [
        approvers is null ? User(id, "approval.policy") : User(id, "approval", $"approvers={approvers}"), Timer($"{id}-late", id),
        End($"{id}-no", "rejected", terminates: true), Flow(id, next, "approved"),
        Flow(id, $"{id}-no", "rejected"), Flow($"{id}-late", $"{id}-no"),
    ];

    private static IReadOnlyList<Finding> Check(ProcessModel process, params ResourceFacts[] resources) =>
        Checker.Check(process, Samples.Vocabulary with { Resources = resources });
}
