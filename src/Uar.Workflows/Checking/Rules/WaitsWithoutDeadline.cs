using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

internal sealed class WaitsWithoutDeadline() : Rule(RuleNames.WaitWithoutDeadline)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        from task in process.Nodes.OfType<UserTask>()
        where !process.BoundariesOf(task.Id).Any(boundary => boundary is BoundaryTimer { Interrupting: true })
        select At(task, $"{Title(task)} could wait for ever: give it an interrupting timer.");
}
