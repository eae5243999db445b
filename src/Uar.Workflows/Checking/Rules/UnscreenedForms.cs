using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

/// <summary>
/// A public form must be followed directly by the Turnstile check, whose browser token exists only during the submission.
/// </summary>
internal sealed class UnscreenedForms() : Rule(RuleNames.UnscreenedForm)
{
    private const string Screening = "turnstile.verify";

    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        var unscreened =
            from start in process.Nodes.OfType<StartEvent>()
            where start.Trigger == Triggers.PublicForm
            where process.Outgoing(start.Id).ToList() is not [var first]
                || process.Find(first.Target) is not TaskNode { Activity: Screening }
            select At(start, $"A public form must lead straight to {Screening}, and to nothing beside it.");
        var misplaced =
            from task in process.Nodes.OfType<TaskNode>()
            where task.Activity == Screening
            where process.Incoming(task.Id).Any(flow =>
                process.Find(flow.Source) is not StartEvent { Trigger: Triggers.PublicForm or Triggers.Form })
            select At(task, $"{Title(task)} runs {Screening}, which can only be the first step after a form.");
        return unscreened.Concat(misplaced);
    }
}
