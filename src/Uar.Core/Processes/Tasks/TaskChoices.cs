using Uar.Core.Processes.Instances;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <param name="Label">The button's text, such as "Approve".</param>
/// <param name="NextStage">The approval that this answer hands the request to; null when nobody else is asked.</param>
public sealed record TaskChoice(string Outcome, string Label, string? NextStage);

/// <summary>An approval's outcomes in plain words, with where the diagram sends each.</summary>
[Scoped]
public sealed class TaskChoices(RunExpressions expressions)
{
    public IReadOnlyList<TaskChoice> Of(Run run, HumanTask task) =>
        [.. task.Outcomes.OrderBy(outcome => outcome switch { Outcomes.Approved => 0, Outcomes.Rejected => 2, _ => 1 }).Select(outcome =>
        {
            var way = WayOf(run, task, outcome);
            var next = way.Select(flow => run.Process[flow.Target]).OfType<UserTask>().FirstOrDefault();

            // A flow's name is the label, unless it only repeats the outcome.
            var drawn = way.Find(flow => flow.Outcome == outcome)?.Name?.Trim();
            var label = string.IsNullOrEmpty(drawn) || drawn.Equals(outcome, StringComparison.OrdinalIgnoreCase) ? LabelOf(outcome) : drawn;
            var stage = outcome == Outcomes.Approved ? Rounds.Ahead(run, task, expressions.StagesOf(run)).FirstOrDefault() : null;
            return new TaskChoice(outcome, char.ToUpperInvariant(label[0]) + label[1..], stage ?? next?.Name ?? next?.Id);
        })];

    private static string LabelOf(string outcome) => outcome switch
    {
        Outcomes.Approved => "Approve",
        Outcomes.Rejected => "Reject",
        "referred" => "Refer to faculty",
        "returned" => "Return to the director",
        _ => outcome.Replace('_', ' ').Replace('-', ' '),
    };

    /// <summary>The flows that the answer would take as things stand, nearest first, up to the next person.</summary>
    private List<SequenceFlow> WayOf(Run run, HumanTask task, string outcome)
    {
        var way = new List<SequenceFlow>();
        var frontier = new Queue<Node>([run.Process[task.ElementId]]);
        while (frontier.TryDequeue(out var node))
        {
            var open = run.Process.Outgoing(node.Id).Where(flow =>
                (flow.Outcome is null || flow.Outcome == outcome) && (flow.Condition is null || expressions.Holds(run, flow)));
            var taken = node is ExclusiveGateway gateway ? open.OrderBy(flow => flow.Id == gateway.DefaultFlow).Take(1) : open;
            foreach (var flow in taken.Except(way).ToList())
            {
                way.Add(flow);
                if (run.Process[flow.Target] is not UserTask and var onward)
                {
                    frontier.Enqueue(onward);
                }
            }
        }

        return way;
    }
}
