using Uar.Workflows.Expressions;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Liquid that does not parse, or that reads a variable which is never there and would silently be empty.</summary>
internal sealed class BadExpressions() : Rule(RuleNames.BadExpression)
{
    private static readonly string[] Roots = ["form", "request", "requester", "resource", "term", "grant", "site"];

    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        var fields = process.Nodes.OfType<StartEvent>().SelectMany(start => start.Fields).Select(field => field.Name).ToHashSet();
        var inNodes =
            from node in process.Nodes
            from template in TemplatesOf(node)
            let fault = Liquid.FindSyntaxError(template.Text) ?? UnknownVariable(template.Text, fields)
            where fault is not null
            select At(node, $"{Title(node)} has a fault in its {template.Place}. {fault}");
        var inFlows =
            from flow in process.Flows
            where flow.Condition is not null
            let fault = Liquid.FindConditionError(flow.Condition!) ?? UnknownVariable(Condition.ToTemplate(flow.Condition!), fields)
            where fault is not null
            select At(flow, $"{Title(flow)} has a fault in its condition. {fault}");
        return inNodes.Concat(inFlows);
    }

    private static IEnumerable<(string Place, string Text)> TemplatesOf(Node node) => node switch
    {
        TaskNode task => task.Inputs.Select(input => ($"input '{input.Key}'", input.Value)),
        BoundaryTimer boundary => [("timer", boundary.Timer.Expression)],
        TimerWait wait => [("timer", wait.Timer.Expression)],
        _ => [],
    };

    private static string? UnknownVariable(string template, HashSet<string> fields) => Liquid.VariablesOf(template)
        .Select(use => use switch
        {
            _ when !Roots.Contains(use.Root) => $"There is no variable '{use.Root}', only: {OneOf(Roots)}.",
            { Root: "form", Member: { } name } when !fields.Contains(name) => $"The form has no field '{name}'.",
            _ => null,
        })
        .FirstOrDefault(fault => fault is not null);
}
