using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Elements that Uar does not run, and those that it runs but not where they are drawn.</summary>
internal sealed class UnsupportedElements() : Rule(RuleNames.UnsupportedElement)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        if (!process.Nodes.OfType<StartEvent>().Any())
        {
            yield return At(process, "The process has no plain start event.");
        }

        foreach (var node in process.Nodes)
        {
            if (FaultOf(node, process, vocabulary) is { } fault)
            {
                yield return At(node, $"{Title(node)} {fault}.");
            }
        }

        foreach (var flow in process.Flows)
        {
            if (FaultOf(flow, process) is { } fault)
            {
                yield return At(flow, $"{Title(flow)} {fault}.");
            }
        }
    }

    private static string? FaultOf(Node node, ProcessModel process, Vocabulary vocabulary) => node switch
    {
        UnsupportedNode unsupported => $"is an element that Uar does not run: {unsupported.Type}",
        StartEvent when node.Id != process.Start.Id => "is a second start event, but a process has exactly one",
        BoundaryTimer timer when process.Find(timer.AttachedTo) is not UserTask => "is a boundary timer, which must be on a user task",
        BoundaryError error when process.Find(error.AttachedTo) is not ServiceTask =>
            "is a boundary error, which must be on a service task",
        BoundaryError { ErrorRef: { } error } =>
            $"is drawn to catch only the error '{error}', but it would catch every failure. Remove its errorRef",
        TimerWait { Timer.Kind: TimerKind.Cycle } => "waits once, so it takes a duration or a date and not a cycle",
        UserTask task when vocabulary.DeclarationOf(task) is { WaitsForPerson: false } =>
            $"runs {task.Activity}, which waits for nobody: make it a service task",
        ServiceTask task when vocabulary.DeclarationOf(task) is { WaitsForPerson: true } =>
            $"runs {task.Activity}, which waits for a person: make it a user task",
        ExclusiveGateway { DefaultFlow: { } id } when !process.Outgoing(node.Id).Any(flow => flow.Id == id) =>
            $"names '{id}' as its default, which is no flow out of it",
        _ => null,
    };

    private static string? FaultOf(SequenceFlow flow, ProcessModel process) => (process.Find(flow.Source), process.Find(flow.Target)) switch
    {
        (null, _) => $"comes from '{flow.Source}', which is no element of the process",
        (_, null) => $"leads to '{flow.Target}', which is no element of the process",
        (EndEvent, _) => "leaves an end event",
        (_, StartEvent or BoundaryEvent) => "leads into a start or boundary event",
        (ParallelGateway, _) when flow.Condition is not null => "has a condition, but a parallel gateway takes all its flows",
        _ => null,
    };
}
