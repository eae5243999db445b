using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Versions;

/// <summary>The ids of the elements that an instance has been through, from its history.</summary>
internal sealed record Past(IReadOnlySet<string> Done, IReadOnlySet<string> Interrupted, IReadOnlySet<string> Fired);

/// <summary>
/// Replays a request's answers through a new version, from its start up to the request's tokens. The request may move only if it could have
/// reached the same place under that version.
/// </summary>
internal sealed class Retracing(Run run, RunState state, Past past, ActivityCatalog activities, RunExpressions expressions)
{
    private readonly HashSet<(string Flow, string? Outcome)> _taken = [];
    private readonly List<Node> _missed = [];

    public IEnumerable<string> Objections()
    {
        Leave(run.Process.Start, outcome: null);
        if (_missed.Count > 0)
        {
            return _missed.Select(node =>
                $"It would skip “{activities.TitleOf(node)}”, which it has not passed as the new version has it.");
        }

        return state.Tokens.Where(token => !run.Process.Incoming(token.At).Any(WasTaken))
            .Select(token =>
                $"With its answers, the new version does not lead to “{activities.TitleOf(run.Process[token.At])}”, where it waits.");
    }

    private bool WasTaken(SequenceFlow flow) => _taken.Any(each => each.Flow == flow.Id);

    private void Leave(Node node, string? outcome)
    {
        var flows = run.Process.Outgoing(node.Id).ToList();
        var open = node is ParallelGateway
            ? flows
            : flows.Where(flow => (flow.Outcome ?? outcome) == outcome && (flow.Condition is null || expressions.Holds(run, flow)));
        if (node is ExclusiveGateway { DefaultFlow: var fallback })
        {
            open = open.Where(flow => flow.Id != fallback).Concat(flows.Where(flow => flow.Id == fallback)).Take(1);
        }

        foreach (var flow in open.Where(flow => _taken.Add((flow.Id, outcome))))
        {
            Enter(run.Process[flow.Target], outcome);
        }
    }

    private void Enter(Node node, string? outcome)
    {
        switch (node)
        {
            case ExclusiveGateway:
                Leave(node, outcome);
                break;
            case ParallelGateway when run.Process.Incoming(node.Id).All(WasTaken):
            case TimerWait when !HoldsToken(node):
                Leave(node, outcome: null);
                break;
            case TaskNode task:
                Pass(task);
                break;
        }
    }

    private void Pass(TaskNode task)
    {
        var (waiting, answer) = (HoldsToken(task), state.Answers.GetValueOrDefault(task.Id));
        var exits = run.Process.BoundariesOf(task.Id).Where(boundary => boundary switch
        {
            BoundaryTimer timer => past.Fired.Contains(timer.Id) && (!timer.Interrupting || answer == RunState.TimedOut),
            _ => !waiting && past.Interrupted.Contains(task.Id) && !past.Done.Contains(task.Id),
        }).ToList();
        exits.ForEach(exit => Leave(exit, outcome: null));
        if (waiting || exits.Exists(exit => exit is not BoundaryTimer { Interrupting: false }))
        {
            return;
        }

        var passed = activities.DeclarationOf(task) switch
        {
            { Outcomes.Count: > 0 } => answer is not (null or RunState.TimedOut),
            { WaitsForPerson: true } => run.Tasks.Exists(each => each is { Kind: TaskKind.Verification, State: TaskState.Answered }),
            { Grants: true } => past.Done.Contains(task.Id),
            _ => true,
        };
        if (passed)
        {
            Leave(task, answer);
        }
        else
        {
            _missed.Add(task);
        }
    }

    private bool HoldsToken(Node node) => state.Tokens.Exists(token => token.At == node.Id);
}
