using Uar.Core.Platform.Audit;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Instances;

/// <summary>Puts the interpreter's events into the history, in words.</summary>
[Scoped]
public sealed class RunJournal(RequestHistory history, ActivityCatalog activities)
{
    public void Write(Run run, RunEvent happened)
    {
        (string Element, HistoryKind Kind, string Text)? line = happened switch
        {
            FlowTaken taken => (taken.Flow.Id, HistoryKind.Flow, ""),
            TokenArrived { Token.Visit: not null } again => Line(again.Node, HistoryKind.StepStarted, "waiting for the next stage"),
            TokenArrived { Node: UserTask or TimerWait } arrived => Line(arrived.Node, HistoryKind.StepStarted, "waiting"),
            TokenLeft left when run.Tasks.Find(task => task.TokenId == left.Token.Id && task.Visit is not null) is { } round =>
                (left.Node.Id, HistoryKind.StepDone, $"{round.Name}: {left.Outcome}"),
            TokenLeft left => Line(left.Node, HistoryKind.StepDone, left.Outcome ?? "done"),
            TokenRemoved { Node: not ParallelGateway } removed => Line(removed.Node, HistoryKind.StepCancelled, removed.By switch
            {
                BoundaryTimer => "ran out of time",
                BoundaryError => "failed",
                _ => "cancelled",
            }),
            BoundaryFired { Boundary: BoundaryTimer timer } =>
                (timer.Id, HistoryKind.Timer, $"Timer due: {timer.Name ?? timer.Timer.Expression}"),
            _ => null,
        };

        if (line is var (element, kind, text))
        {
            history.AddAt(run.Instance, element, kind, text);
        }
    }

    private (string, HistoryKind, string) Line(Node node, HistoryKind kind, string what) =>
        (node.Id, kind, $"{activities.TitleOf(node)}: {what}");
}
