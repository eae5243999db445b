using Uar.Workflows.Checking;
using static Uar.Workflows.Tests.Diagram;

namespace Uar.Workflows.Tests;

public class CheckerTests
{
    private const string EmailField = "<uar:field name='email' type='email' required='true'/>";

    private static readonly string Deadline = Timer("late", "step") + Chain("late", "end");

    [Fact]
    public void All_findings_come_at_once_in_file_order()
    {
        var findings = Check(Start(), Service("step", "coffee.brew"), End(status: "done"), Chain("start", "step", "end"));
        Assert.Equal(
            [("unknown-activity", "step", 4), ("bad-input", "end", 5)], findings.Select(each => (each.Rule, each.Element, each.Line)));
    }

    [Fact]
    public void An_element_that_Uar_does_not_run_is_named_with_its_type()
    {
        var finding = Only("unsupported-element", "step", Around("<scriptTask id='step' name='Run it'/>"));
        Assert.Equal("'Run it' is an element that Uar does not run: scriptTask.", finding.Message);
    }

    [Fact]
    public void A_process_has_exactly_one_start()
    {
        Only("unsupported-element", "sample", Check());
        Only("unsupported-element", "again", Around(Service("step"), "<startEvent id='again' uar:trigger='form'/>", Chain("again", "end")));
    }

    [Theory]
    [InlineData("step", "nowhere")]
    [InlineData("nowhere", "end")]
    [InlineData("end", "step")]
    [InlineData("step", "start")]
    public void A_flow_must_join_elements_that_can_be_joined(string from, string to) =>
        Only("unsupported-element", $"{from}-{to}", Around(Wait("step"), Flow(from, to)));

    [Fact]
    public void Boundaries_activities_cycles_and_defaults_belong_on_their_own_kind_of_element()
    {
        Only("unsupported-element", "late", Around(Service("step"), Deadline));
        Only(
            "unsupported-element",
            "failed",
            Around(User("step", "email.verify"), Deadline, Error("failed", "step"), Chain("failed", "end")));
        Only("unsupported-element", "step", Around(Service("step", "email.verify")));
        Only("unsupported-element", "step", Around(User("step", "task.remind"), Deadline));
        Only("unsupported-element", "step", Around(Wait("step", "R/P1D", "timeCycle")));
        Only("unsupported-element", "step", Around(Choice("step", byDefault: "start-step")));
        Only("unsupported-element", "step-other", Around(Parallel("step"), End("other"), Flow("step", "other", when: "true")));
    }

    [Fact]
    public void A_task_must_name_an_activity() => Only("unknown-activity", "step", Around("<serviceTask id='step'/>"));

    [Theory]
    [InlineData("needs the input 'to'", "mail.send", "to= ", "template=request-expired")]
    [InlineData("must be requester, role:NAME", "mail.send", "to=requester; everyone", "template=request-expired")]
    [InlineData("must be one of: access-granted, request-expired", "mail.send", "to=requester;role:admin", "template=greeting")]
    [InlineData("takes resource, from, until", "access.grant", "untill=P1D")]
    [InlineData("ISO 8601 time such as", "access.grant", "from=P1D", "until=2027-06-30")]
    [InlineData("or a duration", "access.grant", "from={{ request.createdAt }}", "until=a month")]
    [InlineData("must be role:NAME", "approval", "approvers=requester")]
    [InlineData("must be role:NAME", "approval", "approvers=;")]
    [InlineData("whole number", "approval", "approvers=group:CN=Staff,DC=example; role:faculty", "quorum=0")]
    [InlineData("true or false", "approval", "approvers=role:faculty", "requireSignIn=always")]
    [InlineData("one of: each, digest", "approval", "approvers=user:ada", "notify=weekly")]
    [InlineData("without Liquid", "approval", "approvers=role:faculty", "outcomes={{ form.days }}")]
    public void An_input_must_fit_its_declaration(string message, string activity, params string[] inputs)
    {
        var task = activity == "approval" ? User("step", activity, inputs) + Deadline : Service("step", activity, inputs);
        Assert.Contains(message, Only("bad-input", "step", Around(task)).Message);
    }

    [Theory]
    [InlineData("<uar:field name='full name'/>", "needs a name")]
    [InlineData("<uar:field name='a'/><uar:field name='A'/>", "Several fields")]
    [InlineData("<uar:field name='a' type='colour'/>", "the type 'colour'")]
    [InlineData("<uar:field name='a' type='duration' max='8'/>", "as its max")]
    [InlineData("<uar:field name='a' requiredUnless='b'/>", "no other field")]
    [InlineData("<uar:field name='a' domain='internal'/>", "only an email field")]
    [InlineData("<uar:field name='a' type='email' domain='ours'/>", "not internal or external")]
    [InlineData("<uar:field name='a' type='choice'/>", "without options")]
    [InlineData("<uar:field name='a' type='choice'><uar:option label='A'/></uar:field>", "value of its own")]
    [InlineData("<uar:field name='a' type='resource'/><uar:field name='b' type='resource'/>", "one resource")]
    [InlineData("<uar:field name='email' type='email'/>", "required field of the type email", "public-form")]
    public void A_form_must_be_one_that_can_be_filled_in(string fields, string message, string trigger = "form")
    {
        var findings = Check(Start(fields, trigger), Service("step", "turnstile.verify"), End(), Chain("start", "step", "end"));
        Assert.Contains(message, Only("bad-input", "start", findings).Message);
    }

    [Fact]
    public void Keys_triggers_statuses_and_timers_must_be_usable()
    {
        Only(
            "bad-input",
            "a/b",
            Checker.Check(Read(Xml(Start(), End(), Chain("start", "end")).Replace("sample", "a/b")), Samples.Vocabulary));
        Only("bad-input", "start", Check(Start(trigger: "cron"), End(), Chain("start", "end")));
        Only("bad-input", "step", Around("<userTask id='step' uar:activity='email.verify' uar:status='approved'/>", Deadline));
        Only("bad-input", "step", Around(Wait("step", "3 days")));
        Only("bad-input", "late", Around(Approval("step"), Timer("late", "step", time: "R0/P1D", kind: "timeCycle"), Chain("late", "end")));
    }

    [Theory]
    [InlineData("P{{ form.days D", "does not parse")]
    [InlineData("P{{ form.dayz }}D", "no field 'dayz'")]
    [InlineData("{% if days > 1 %}P1D{% endif %}", "no variable 'days'")]
    [InlineData("{{ request.until | default: from.days }}", "no variable 'from'")]
    public void Liquid_must_parse_and_read_only_what_exists(string liquid, string message)
    {
        Assert.Contains(message, Only("bad-expression", "step", Around(Wait("step", liquid))).Message);
        Assert.Contains(message, Only("bad-expression", "step", Around(Service("step", "access.grant", $"until={liquid}"))).Message);
    }

    [Fact]
    public void A_template_may_read_what_it_assigns() =>
        Assert.Empty(Around(Wait("step", "{% assign last = form.days | plus: 1 %}{% for day in (1..last) %}P{{ day }}D{% endfor %}")));

    [Fact]
    public void A_condition_must_parse_and_read_only_what_exists()
    {
        Assert.Empty(Branching("form.days | times: 24 > 100 and form.days != blank", "step-end"));
        Only("bad-expression", "step-other", Branching("${days > 3}", "step-end"));
        Only("bad-expression", "step-other", Branching("form.weeks > 3", "step-end"));
    }

    [Fact]
    public void A_public_form_is_screened_first_and_only_there()
    {
        var form = Start(EmailField, "public-form") + End() + Service("screen", "turnstile.verify");
        Assert.Empty(Check(form, Chain("start", "screen", "end")));
        Only("unscreened-form", "start", Check(form, Chain("start", "screen", "end"), Chain("start", "end")));
        Assert.Equal(
            [("unscreened-form", "start"), ("unscreened-form", "screen")],
            Check(form, Service("step"), Chain("start", "step", "screen", "end")).Select(each => (each.Rule, each.Element)));
    }

    [Fact]
    public void A_reminder_is_no_deadline() =>
        Only("wait-without-deadline", "step", Around(Approval("step"), Timer("nudge", "step", interrupting: false), Chain("nudge", "end")));

    [Theory]
    [InlineData("step")]
    [InlineData("pick")]
    public void Every_outcome_needs_a_flow_and_every_flow_an_outcome_that_can_occur(string from)
    {
        var review = Start() + Approval("step", "outcomes=referred") + Deadline + End() + Chain("start", "step")
            + (from == "pick" ? Choice("pick") + Chain("step", "pick") : "")
            + Flow(from, "end", "approved") + Flow(from, "end", "rejected");
        Assert.Contains("'referred'", Only("unhandled-outcome", "step", Check(review)).Message);
        Assert.Empty(Check(review, Flow(from, "end", "referred")));
        Only("unhandled-outcome", $"{from}-end-lost", Check(review, Flow(from, "end", "referred"), Flow(from, "end", "lost")));
    }

    [Fact]
    public void An_outcome_cannot_be_asked_for_after_a_merge() => Only("unhandled-outcome", "pick-end-approved", Check(
        Start(), Approval("step"), Timer("late", "step"), Choice("pick", "pick-end"), End(),
        Chain("start", "step", "pick", "end"), Chain("late", "pick"), Flow("pick", "end", "approved")));

    [Fact]
    public void Conditions_need_a_default()
    {
        Only("unhandled-outcome", "step", Branching("form.days > 3", byDefault: null));
        Only(
            "unhandled-outcome",
            "step",
            Check(Start(), Service("step"), End(), Chain("start", "step"), Flow("step", "end", when: "form.days")));
    }

    [Fact]
    public void A_loop_needs_a_wait()
    {
        var retry = Service("step") + Error("failed", "step");
        Assert.Equal(["step", "failed", "step"], Only("endless-loop", "step", Around(retry, Chain("failed", "step"))).Path);
        Assert.Empty(Around(retry, Wait("pause"), Chain("failed", "pause", "step")));
    }

    [Theory]
    [InlineData("PT0S", "timeDuration")]
    [InlineData("2099-01-01T00:00:00Z", "timeDate")]
    public void No_time_and_a_fixed_date_are_no_wait_in_a_loop(string time, string kind)
    {
        var retry = Service("step") + Error("failed", "step") + Wait("pause", time, kind) + Chain("failed", "pause", "step");
        Assert.Contains("fixed date", Only("endless-loop", "step", Around(retry)).Message);
        Only("endless-loop", "step", Around(Approval("step"), Timer("late", "step", true, time, kind), Chain("late", "step")));
        Assert.Empty(Around(Wait("step", time, kind)));
    }

    [Theory]
    [InlineData("role:faculy", "the roles are: director, faculty")]
    [InlineData("role:Faculty; sponsor", "no field named 'sponsor'")]
    [InlineData("resource", "has no resource")]
    public void Approvers_must_be_able_to_name_somebody(string approvers, string message)
    {
        var step = User("step", "approval", $"approvers={approvers}") + Deadline + End() + Chain("start", "step", "end");
        var vocabulary = Samples.Vocabulary with { Roles = ["director", "faculty"] };
        IReadOnlyList<Finding> After(string start) =>
            Checker.Check(Process(start, step.Replace("faculy", "faculty", StringComparison.Ordinal)), vocabulary);

        Assert.Contains(message, Only("bad-input", "step", Checker.Check(Process(Start(), step), vocabulary)).Message);
        Assert.Empty(After(Start("<uar:field name='sponsor' type='person'/><uar:field name='what' type='resource'/>")));
        Assert.Empty(After(Start("", "renewal-due")));
    }

    [Theory]
    [InlineData("success")]
    [InlineData("New")]
    public void A_key_that_a_page_would_hide_is_refused(string key) => Only("bad-input", key, Checker.Check(
        Read(Xml(Start(), End(), Chain("start", "end")).Replace("sample", key, StringComparison.Ordinal)), Samples.Vocabulary));

    [Fact]
    public void Every_element_needs_a_path_to_an_end()
    {
        Only("endless-loop", "spin", Around(Service("step"), Wait("spin"), Chain("step", "spin", "spin")));
        Only("endless-loop", "step", Check(Start(), User("step", "email.verify"), Deadline, End(), Chain("start", "step")));
    }

    [Fact]
    public void Every_element_needs_a_path_from_the_start() =>
        Only("unreachable", "island", Around(Service("step"), Service("island"), Chain("island", "end")));

    private static IReadOnlyList<Finding> Check(params string[] elements) => Checker.Check(Process(elements), Samples.Vocabulary);

    /// <summary>Checks start, <c>step</c>, end. That the step may grant without an approval is not what these tests ask.</summary>
    private static IReadOnlyList<Finding> Around(params string[] elements) =>
        [.. Check([Start(), End(), .. elements, Chain("start", "step", "end")])
            .Where(finding => finding.Rule != RuleNames.GrantWithoutApproval)];

    private static IReadOnlyList<Finding> Branching(string condition, string? byDefault) =>
        Around(Choice("step", byDefault), End("other"), Flow("step", "other", when: condition));

    private static Finding Only(string rule, string element, IReadOnlyList<Finding> findings)
    {
        var finding = Assert.Single(findings);
        Assert.Equal((rule, element), (finding.Rule, finding.Element));
        return finding;
    }
}
