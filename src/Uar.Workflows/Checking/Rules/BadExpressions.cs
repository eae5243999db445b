using Uar.Workflows.Expressions;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Liquid that does not parse, or that would silently be empty or false where its author meant something else.</summary>
internal sealed class BadExpressions() : Rule(RuleNames.BadExpression)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        var (variables, ofConditions) = (Variables.Of(process), Variables.OfConditions(process));
        var inNodes =
            from node in process.Nodes
            from template in TemplatesOf(node)
            where Liquid.IsTemplate(template.Text)
            let fault = TypeCheck.OfTemplate(template.Text, variables).Fault
            where fault is not null
            select At(node, $"{Title(node)} has a fault in its {template.Place}. {fault}").WithPath(process);
        var conditions = process.Flows.Where(flow => flow.Condition is not null)
            .Select(flow => (Flow: flow, Types: TypeCheck.OfCondition(flow.Condition!, ofConditions))).ToList();

        // An empty answer counts as handled when any flow out of the same element tests for it.
        var testedForEmpty = conditions.SelectMany(each => each.Types.TestedForEmpty, (each, answer) => (each.Flow.Source, answer))
            .ToHashSet();
        var inFlows =
            from each in conditions
            let careless = each.Types.Compared.FirstOrDefault(answer => !testedForEmpty.Contains((each.Flow.Source, answer)))
            let fault = each.Types.Fault ?? EarlyGrant(process, each.Flow) ?? (careless is null
                ? null
                : $"{careless} is optional, and the condition does not say what happens when it is empty. "
                    + $"Begin it with '{careless} == blank or', or with '{careless} != blank and'.")
            where fault is not null
            select At(each.Flow, $"{Title(each.Flow)} has a fault in its condition. {fault}").WithPath(process);
        return inNodes.Concat(inFlows);
    }

    private static string? EarlyGrant(ProcessModel process, SequenceFlow flow) =>
        process.Nodes.OfType<StartEvent>().Any(start => Triggers.HasForm(start.Trigger))
        && Liquid.VariablesOf(Condition.ToTemplate(flow.Condition!)).Any(use => use.Root == "grant")
        && !Graph.Search(
            process.Nodes.OfType<TaskNode>().Where(task => task.Activity == ActivityNames.Grant).Select(task => task.Id), process.Next)
            .ContainsKey(flow.Source)
            ? "There is no grant yet at this point. Ask about the form's answers instead."
            : null;

    private static IEnumerable<(string Place, string Text)> TemplatesOf(Node node) => node switch
    {
        TaskNode task => task.Inputs.Select(input => ($"input '{input.Key}'", input.Value)),
        BoundaryTimer boundary => [("timer", boundary.Timer.Expression)],
        TimerWait wait => [("timer", wait.Timer.Expression)],
        _ => [],
    };
}
