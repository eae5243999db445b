using Uar.Workflows.Model;

namespace Uar.Workflows.Semantics;

/// <summary>Computes one transition: carries tokens along flows and through gateways until each waits or ends.</summary>
internal sealed class Move(ProcessModel process, Func<SequenceFlow, bool> conditionHolds, RunState state)
{
    // Stops a loop made only of gateways, which would otherwise run for ever.
    private const int MostFlows = 10_000;

    private readonly List<RunEvent> _events = [];
    private readonly Queue<(SequenceFlow Flow, string? Outcome, int? Origin)> _travelling = new();
    private RunState _state = state;

    public void Complete(Token token, Node node, string? outcome)
    {
        _state = _state with
        {
            Tokens = _state.Tokens.Remove(token),
            Answers = outcome is null ? _state.Answers : _state.Answers.SetItem(node.Id, outcome),
        };
        _events.Add(new TokenLeft(token, node, outcome));
    }

    /// <summary>Clears the status that the task set, because it describes only the first round.</summary>
    public void Repeat(Token token, Node node)
    {
        var next = token with { Id = _state.NextTokenId, Visit = token.Visit ?? token.Id };
        _state = _state with
        {
            Tokens = _state.Tokens.Remove(token).Add(next),
            NextTokenId = next.Id + 1,
            Status = _state.StatusIsFinal ? _state.Status : null,
        };
        _events.AddRange([new TokenLeft(token, node, Outcomes.Approved), new TokenArrived(next, node)]);
    }

    public void Fire(Token token, BoundaryEvent boundary)
    {
        _events.Add(new BoundaryFired(boundary));
        if (boundary is BoundaryTimer { Interrupting: false })
        {
            return;
        }

        Remove(token, boundary);
        if (boundary is BoundaryTimer)
        {
            _state = _state with { Answers = _state.Answers.SetItem(token.At, RunState.TimedOut) };
        }
    }

    /// <summary>As in BPMN, a token leaves a task or event by every flow that is open to it.</summary>
    public void Leave(Node node, string? outcome, int? origin)
    {
        var flows = process.Outgoing(node.Id).ToList();
        var open = flows.FindAll(flow => IsOpen(flow, outcome));
        if (open.Count == 0 && flows.Count > 0)
        {
            throw new StuckTokenException(node.Id, $"No flow leaves '{node.Name ?? node.Id}' for the outcome '{outcome ?? "none"}'.");
        }

        open.ForEach(flow => _travelling.Enqueue((flow, outcome, origin)));
    }

    public void RemoveAll(Node? by)
    {
        _travelling.Clear();
        _state.Tokens.ForEach(token => Remove(token, by));
    }

    public void Conclude(string? status)
    {
        if (status is not null && !_state.StatusIsFinal)
        {
            _state = _state with { Status = status, StatusIsFinal = true };
        }
    }

    public Transition Finish()
    {
        for (var taken = 0; _travelling.TryDequeue(out var next); taken++)
        {
            if (taken == MostFlows)
            {
                throw new StuckTokenException(next.Flow.Target, $"The loop through '{next.Flow.Target}' holds no task or wait.")
                {
                    Overran = true,
                };
            }

            _events.Add(new FlowTaken(next.Flow));
            Enter(next.Flow, next.Outcome, next.Origin);
        }

        return new Transition(_state, _events);
    }

    private void Enter(SequenceFlow via, string? outcome, int? origin)
    {
        switch (process.Find(via.Target))
        {
            case ExclusiveGateway gateway:
                _travelling.Enqueue((Choose(gateway, outcome), outcome, origin));
                break;
            case ParallelGateway gateway:
                Rest(via, origin);
                JoinIfComplete(gateway, origin);
                break;
            case EndEvent end:
                End(end);
                break;
            case (TaskNode or TimerWait) and var node:
                _events.Add(new TokenArrived(Rest(via, origin), node));
                _state = _state with
                {
                    Answers = _state.Answers.Remove(node.Id),
                    Status = node is UserTask { Status: { } status } && !_state.StatusIsFinal ? status : _state.Status,
                };
                break;
            default:
                throw new StuckTokenException(via.Target, $"A token cannot enter '{via.Target}'.");
        }
    }

    private SequenceFlow Choose(ExclusiveGateway gateway, string? outcome)
    {
        var flows = process.Outgoing(gateway.Id).ToList();
        return flows.Find(flow => flow.Id != gateway.DefaultFlow && IsOpen(flow, outcome))
            ?? flows.Find(flow => flow.Id == gateway.DefaultFlow)
            ?? throw new StuckTokenException(gateway.Id, $"No flow out of '{gateway.Name ?? gateway.Id}' applies, and it has no default.");
    }

    private void JoinIfComplete(ParallelGateway gateway, int? origin)
    {
        var arrived = process.Incoming(gateway.Id).Select(flow => _state.Tokens.Find(token => token.Via == flow.Id)).ToList();
        if (arrived.Contains(null))
        {
            return;
        }

        _state = _state with { Tokens = _state.Tokens.RemoveAll(arrived.Contains) };
        foreach (var flow in process.Outgoing(gateway.Id))
        {
            _travelling.Enqueue((flow, null, origin));
        }
    }

    private void End(EndEvent end)
    {
        _events.Add(new EndReached(end));
        Conclude(end.Status);
        if (end.Terminates)
        {
            RemoveAll(end);
        }
    }

    private bool IsOpen(SequenceFlow flow, string? outcome) =>
        (flow.Outcome is null || flow.Outcome == outcome) && (flow.Condition is null || conditionHolds(flow));

    private Token Rest(SequenceFlow via, int? origin)
    {
        var token = new Token(_state.NextTokenId, via.Target, via.Id, origin);
        _state = _state with { Tokens = _state.Tokens.Add(token), NextTokenId = token.Id + 1 };
        return token;
    }

    private void Remove(Token token, Node? by)
    {
        _state = _state with { Tokens = _state.Tokens.Remove(token) };
        _events.Add(new TokenRemoved(token, process[token.At], by));
    }
}
