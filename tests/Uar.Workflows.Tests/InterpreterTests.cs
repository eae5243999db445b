using System.Text.Json;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;
using static Uar.Workflows.Tests.Diagram;

namespace Uar.Workflows.Tests;

public class InterpreterTests
{
    private static readonly ProcessModel Review = Process(
        Start(), Approval("review", "outcomes=again"), Timer("deadline", "review"), Timer("reminder", "review", interrupting: false),
        Service("remind"), Service("grant"), Error("failed", "grant"), Wait("pause"),
        End("reminded"), End("yes", "approved"), End("no", "rejected", terminates: true), End("late", "expired"),
        Chain("start", "review"), Flow("review", "grant", "approved"), Flow("review", "no", "rejected"), Flow("review", "pause", "again"),
        Chain("pause", "review"), Chain("grant", "yes"), Chain("failed", "no"), Chain("deadline", "late"),
        Chain("reminder", "remind", "reminded"));

    private static readonly ProcessModel BothMustAgree = Process(
        Start(), Parallel("split"), Approval("a"), Approval("b"), Parallel("join"),
        End("yes", "approved"), End("no", "rejected", terminates: true),
        Chain("start", "split", "a"), Chain("split", "b"), Flow("a", "join", "approved"), Flow("b", "join", "approved"),
        Flow("a", "no", "rejected"), Flow("b", "no", "rejected"), Chain("join", "yes"));

    [Fact]
    public void A_user_task_sets_the_status_until_an_end_event_makes_it_final()
    {
        var run = new Run(Review);
        Assert.Equal(["review"], run.Places);
        Assert.Equal(("pending_review", false), (run.State.Status, run.State.StatusIsFinal));

        run.Complete("review", "approved").Complete("grant");
        Assert.Empty(run.Places);
        Assert.Equal(("approved", true), (run.State.Status, run.State.StatusIsFinal));
    }

    [Fact]
    public void A_move_tells_what_happened_in_order() => Assert.Equal(
        [typeof(TokenLeft), typeof(FlowTaken), typeof(TokenArrived)],
        new Run(Review).Complete("review", "approved").Events.Select(each => each.GetType()));

    [Fact]
    public void An_outcome_without_a_flow_is_refused() =>
        Assert.Equal("review", Assert.Throws<StuckTokenException>(() => new Run(Review).Complete("review", "maybe")).ElementId);

    [Fact]
    public void Entering_a_task_again_clears_its_answer_and_voids_the_earlier_token()
    {
        var run = new Run(Review);
        var first = run.TokenAt("review");
        Assert.Equal("again", run.Complete("review", "again").State.Answers["review"]);
        Assert.Equal(["pause"], run.Places);

        Assert.Empty(run.Complete("pause").State.Answers);
        Assert.Throws<InvalidOperationException>(() => run.Complete(first, "approved"));
    }

    [Fact]
    public void A_reminder_runs_beside_its_task_each_time_it_fires_and_knows_that_task()
    {
        var run = new Run(Review).Fire("reminder").Fire("reminder");
        Assert.Equal(["remind", "remind", "review"], run.Places);
        Assert.Equal(run.TokenAt("review").Id, run.TokenAt("remind").Origin);

        run.Complete("remind").Complete("remind");
        Assert.Equal(["review"], run.Places);
        Assert.Equal("pending_review", run.State.Status);
    }

    [Fact]
    public void A_deadline_removes_its_task_and_records_the_timeout()
    {
        var run = new Run(Review).Fire("deadline");
        Assert.Empty(run.Places);
        Assert.Equal(("expired", RunState.TimedOut), (run.State.Status, run.State.Answers["review"]));
        Assert.Equal("deadline", Assert.Single(run.Events.OfType<TokenRemoved>()).By?.Id);
    }

    [Fact]
    public void An_error_boundary_takes_the_place_of_its_task()
    {
        var run = new Run(Review).Complete("review", "approved").Fire("failed");
        Assert.Equal("rejected", run.State.Status);
        Assert.DoesNotContain("grant", run.State.Answers.Keys);
    }

    [Fact]
    public void A_boundary_of_another_task_cannot_fire() =>
        Assert.Throws<InvalidOperationException>(() => new Run(Review).Fire("failed", on: "review"));

    [Fact]
    public void A_plain_end_leaves_other_branches_running_and_its_status_survives_a_cancellation()
    {
        var run = new Run(Review).Fire("reminder").Fire("deadline");
        Assert.Equal(["remind"], run.Places);

        Assert.Empty(run.Cancel("withdrawn").Places);
        Assert.Equal("expired", run.State.Status);
    }

    [Fact]
    public void Cancelling_ends_a_waiting_run_with_the_given_status() =>
        Assert.Equal("withdrawn", new Run(Review).Cancel("withdrawn").State.Status);

    [Theory]
    [InlineData("a", "b")]
    [InlineData("b", "a")]
    public void A_join_waits_for_every_branch(string first, string second)
    {
        var run = new Run(BothMustAgree).Complete(first, "approved");
        Assert.Equal([second, "join"], run.Places);
        Assert.Throws<InvalidOperationException>(() => run.Complete("join"));

        Assert.Empty(run.Complete(second, "approved").Places);
        Assert.Single(run.Events.OfType<EndReached>());
    }

    [Fact]
    public void Two_tokens_by_one_flow_do_not_satisfy_a_join()
    {
        var run = new Run(Process(
            Start(), Parallel("split"), Service("a"), Service("b"), Service("c"), Choice("merge"), Parallel("join"), End(),
            Chain("start", "split", "a", "merge", "join", "end"), Chain("split", "b", "merge"), Chain("split", "c", "join")));
        Assert.Equal(["c", "join", "join"], run.Complete("a").Complete("b").Places);
        Assert.Equal(["join"], run.Complete("c").Places);
    }

    [Fact]
    public void A_terminate_end_removes_tokens_at_tasks_and_at_joins()
    {
        Assert.Empty(new Run(BothMustAgree).Complete("a", "rejected").Places);
        Assert.Empty(new Run(BothMustAgree).Complete("a", "approved").Complete("b", "rejected").Places);
    }

    [Fact]
    public void A_terminate_end_also_stops_a_token_that_is_still_on_its_way() => Assert.Empty(new Run(Process(
        Start(), Parallel("split"), End(terminates: true), Service("a"), Chain("start", "split", "end"), Chain("split", "a"))).Places);

    [Theory]
    [InlineData("a", "one", "two")]
    [InlineData("b", "two")]
    [InlineData("other")]
    public void An_exclusive_gateway_takes_the_first_true_condition_else_its_default(string expected, params string[] holding)
    {
        var process = Process(
            Start(), Choice("pick", "pick-other"), Service("other"), Service("a"), Service("b"),
            Chain("start", "pick", "other"), Flow("pick", "a", when: "one"), Flow("pick", "b", when: "two"));
        Assert.Equal([expected], new Run(process, holding).Places);
    }

    [Fact]
    public void A_gateway_with_no_way_on_is_refused() => Assert.Equal("pick", Assert.Throws<StuckTokenException>(() =>
        new Run(Process(Start(), Choice("pick"), End(), Chain("start", "pick"), Flow("pick", "end", when: "never")))).ElementId);

    [Fact]
    public void A_loop_of_gateways_is_refused_instead_of_spinning() =>
        Assert.Throws<StuckTokenException>(() => new Run(Process(Start(), Choice("a"), Choice("b"), Chain("start", "a", "b", "a"))));

    [Fact]
    public void A_stored_state_keeps_its_format()
    {
        const string Stored = """
            {"Tokens":[{"Id":2,"At":"remind","Via":"reminder-remind","Origin":1},
            {"Id":3,"At":"grant","Via":"review-grant-approved","Origin":null}],
            "Answers":{"review":"approved"},"Status":"pending_review","StatusIsFinal":false,"NextTokenId":4}
            """;
        var state = new Run(Review).Fire("reminder").Complete("review", "approved").State;
        Assert.Equal(Stored.ReplaceLineEndings(""), JsonSerializer.Serialize(state));
    }
}
