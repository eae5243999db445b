using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Checks that a token has an outgoing flow to take for every outcome of a step and every result of its conditions.</summary>
internal sealed class UnhandledOutcomes() : Rule(RuleNames.UnhandledOutcome)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        process.Nodes.SelectMany(node => CheckWaysOn(node, process, vocabulary))
            .Concat(process.Flows.Select(flow => CheckNamedOutcome(flow, process, vocabulary)).OfType<Finding>());

    private IEnumerable<Finding> CheckWaysOn(Node node, ProcessModel process, Vocabulary vocabulary)
    {
        var flows = process.Outgoing(node.Id).ToList();
        if (node is TaskNode task && vocabulary.DeclarationOf(task)?.OutcomesOf(task) is { Count: > 0 } outcomes)
        {
            foreach (var outcome in outcomes.Where(outcome => !HasWayOn(flows, outcome, process)))
            {
                yield return At(task, $"{Title(task)} can end as '{outcome}', but no flow is sure to take that outcome.");
            }
        }
        else if (node is ExclusiveGateway { DefaultFlow: null } && flows.Exists(flow => flow.Condition is not null))
        {
            yield return At(node, $"{Title(node)} has conditions but no default flow for when none of them holds.");
        }
        else if (node is not (ExclusiveGateway or UnsupportedNode)
            && flows.Count > 0 && flows.TrueForAll(flow => flow.Condition is not null))
        {
            yield return At(node, $"Every flow out of {Title(node)} has a condition. Use an exclusive gateway with a default flow.");
        }
    }

    private static bool HasWayOn(List<SequenceFlow> flows, string outcome, ProcessModel process)
    {
        var open = flows.FindAll(Fits);
        return open.Exists(flow => flow.Condition is null) && open.TrueForAll(flow =>
            process.Find(flow.Target) is not ExclusiveGateway { DefaultFlow: null } gateway || process.Outgoing(gateway.Id).Any(Fits));

        bool Fits(SequenceFlow flow) => flow.Outcome is null || flow.Outcome == outcome;
    }

    private Finding? CheckNamedOutcome(SequenceFlow flow, ProcessModel process, Vocabulary vocabulary)
    {
        if (flow.Outcome is null)
        {
            return null;
        }

        if (TaskBefore(flow, process) is not { } task)
        {
            return At(flow, $"{Title(flow)} names an outcome, so it must leave a task, or an exclusive gateway after just one task.");
        }

        return vocabulary.DeclarationOf(task)?.OutcomesOf(task) is { } outcomes && !outcomes.Contains(flow.Outcome)
            ? At(flow, $"{Title(flow)} is for the outcome '{flow.Outcome}', but {Title(task)} has {OneOf(outcomes)}.")
            : null;
    }

    private static TaskNode? TaskBefore(SequenceFlow flow, ProcessModel process) => process.Find(flow.Source) switch
    {
        TaskNode task => task,
        ExclusiveGateway gateway when process.Previous(gateway.Id).Distinct().ToList() is [var only] => process.Find(only) as TaskNode,
        _ => null,
    };
}
