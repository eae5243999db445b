using CsCheck;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Tests;

public class ShippedWorkflowTests
{
    [Theory]
    [InlineData("internal")]
    [InlineData("external")]
    public void It_has_no_findings(string key) => Assert.Empty(Checker.Check(Load(key), Samples.Vocabulary));

    [Theory]
    [InlineData("internal", "approved", "provision")]
    [InlineData("internal", "referred", "faculty")]
    [InlineData("external", "approved", "faculty")]
    [InlineData("external", "referred", "faculty")]
    [InlineData("external", "rejected", "director-rejected-mail")]
    public void The_directors_answer_decides_what_comes_next(string key, string outcome, string next) =>
        Assert.Equal([next], AtDirector(key).Complete("director", outcome).Places);

    [Theory]
    [InlineData("internal")]
    [InlineData("external")]
    public void Faculty_can_return_a_request_to_the_director(string key)
    {
        var run = AtDirector(key).Complete("director", "referred");
        Assert.Equal("pending_faculty", run.State.Status);
        Assert.Equal("pending_student_directors", run.Complete("faculty", "returned").State.Status);
    }

    [Theory]
    [InlineData("internal")]
    [InlineData("external")]
    public void In_any_order_of_answers_and_timers_it_ends_with_a_status_and_provisions_only_when_approved(string key)
    {
        var process = Load(key);
        var statuses = new HashSet<string?>();
        Seeded.ForAll(Gen.Int[0, 999].Array[300], count: 300, choices =>
        {
            var run = new Run(process);
            foreach (var choice in choices.TakeWhile(_ => run.Places.Length > 0))
            {
                var moves = run.State.Tokens.SelectMany(token => MovesOf(token, process, run)).ToList();
                moves[choice % moves.Count]();
                if (run.Places.Contains("provision"))
                {
                    var decider = key == "internal" && run.State.Answers["director"] != "referred" ? "director" : "faculty";
                    Assert.Equal(Outcomes.Approved, run.State.Answers[decider]);
                }

                Assert.Distinct(run.State.Tokens.Select(token => token.Id));
            }

            Assert.Empty(run.Places);
            statuses.Add(run.State.Status);
        });
        Assert.Equal(["approved", "expired", "rejected"], statuses.Order(StringComparer.Ordinal));
    }

    private static IEnumerable<Func<Run>> MovesOf(Token token, ProcessModel process, Run run)
    {
        var task = (TaskNode)process[token.At];
        var answers = Samples.Vocabulary.Activities[task.Activity!].OutcomesOf(task).DefaultIfEmpty();
        return answers.Select(Func<Run> (outcome) => () => run.Complete(token, outcome))
            .Concat(process.BoundariesOf(task.Id).Select(Func<Run> (boundary) => () => run.Fire(boundary.Id)));
    }

    private static ProcessModel Load(string key) => BpmnReader.Read(Diagram.Shipped(key));

    private static Run AtDirector(string key) => new Run(Load(key)).Complete("screen").Complete("verify");
}
