using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

internal sealed class UnknownActivities() : Rule(RuleNames.UnknownActivity)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        from task in process.Nodes.OfType<TaskNode>()
        where vocabulary.DeclarationOf(task) is null
        select At(task, task.Activity is null
            ? $"{Title(task)} names no activity: set its uar:activity."
            : $"{Title(task)} runs '{task.Activity}', which is none of: {OneOf(vocabulary.Activities.Keys.Order())}.");
}
