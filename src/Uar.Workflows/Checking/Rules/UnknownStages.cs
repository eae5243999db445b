using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Finds stage names that none of the diagram's resources has. While none of them has stages, any name is accepted.</summary>
internal sealed class UnknownStages() : Rule(RuleNames.BadExpression)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        var stages = vocabulary.Resources.SelectMany(resource => resource.Policy?.Stages ?? [])
            .Select(stage => stage.Name).Distinct().ToList();
        string Fault(string name) => $"names the stage '{name}', but the stages of this workflow's resources are: {OneOf(stages)}.";
        var inTasks =
            from task in process.Nodes.OfType<TaskNode>()
            let name = Who.StageIn(task.Approvers)
            where name is not null && !name.Contains('{') && !stages.Concat(vocabulary.OtherStages).Contains(name)
            select At(task, $"{Title(task)} {Fault(name)}") with { Rule = RuleNames.BadInput };
        var inFlows =
            from flow in process.Flows
            from name in ProcessModel.StagesTestedIn(flow.Condition ?? "").Except(stages).Except(vocabulary.OtherStages)
            select At(flow, $"{Title(flow)} {Fault(name)}");
        return stages.Count == 0 ? [] : inTasks.Concat(inFlows).Select(finding => finding.WithPath(process) with { IsHarmless = true });
    }
}
