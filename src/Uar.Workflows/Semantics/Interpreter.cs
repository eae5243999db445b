using Uar.Workflows.Model;

namespace Uar.Workflows.Semantics;

/// <summary>
/// The one definition of how a diagram runs, by BPMN's token semantics. It uses no clock, database or activity: the caller says what
/// happened to a token and how conditions come out, and gets the next state.
/// </summary>
/// <param name="conditionHolds">Asked for each flow with a condition, when a token is about to choose.</param>
public sealed class Interpreter(ProcessModel process, Func<SequenceFlow, bool> conditionHolds)
{
    public Transition Start()
    {
        var move = Begin(new RunState());
        move.Leave(process.Start, outcome: null, origin: null);
        return move.Finish();
    }

    /// <summary>Moves a token on after its task is done or its wait is over.</summary>
    public Transition Complete(RunState state, int tokenId, string? outcome = null)
    {
        var (token, node) = Locate(state, tokenId);
        if (node is not (TaskNode or TimerWait))
        {
            throw new InvalidOperationException($"Token {tokenId} waits at the join '{node.Id}'.");
        }

        var move = Begin(state);
        move.Complete(token, node, outcome);
        move.Leave(node, outcome, token.Origin);
        return move.Finish();
    }

    /// <summary>
    /// Starts another round of the token's task after one was approved. The new round gets a new token, and so new timers.
    /// </summary>
    public Transition Repeat(RunState state, int tokenId)
    {
        var (token, node) = Locate(state, tokenId);
        var move = Begin(state);
        move.Repeat(token, node);
        return move.Finish();
    }

    /// <summary>Fires a boundary event: a timer on the token's task is due, or the task has failed for good.</summary>
    public Transition Fire(RunState state, int tokenId, string boundaryId)
    {
        var (token, node) = Locate(state, tokenId);
        if (process.Find(boundaryId) is not BoundaryEvent boundary || boundary.AttachedTo != node.Id)
        {
            throw new InvalidOperationException($"'{boundaryId}' is no boundary event of '{node.Id}'.");
        }

        var move = Begin(state);
        move.Fire(token, boundary);
        move.Leave(boundary, outcome: null, boundary is BoundaryTimer ? token.Id : token.Origin);
        return move.Finish();
    }

    /// <summary>Ends the run from outside. A status that an end event has already set stays.</summary>
    public Transition Cancel(RunState state, string status)
    {
        var move = Begin(state);
        move.RemoveAll(by: null);
        move.Conclude(status);
        return move.Finish();
    }

    private Move Begin(RunState state) => new(process, conditionHolds, state);

    private (Token Token, Node Node) Locate(RunState state, int tokenId) => state.Find(tokenId) is { } token
        ? (token, process[token.At])
        : throw new InvalidOperationException($"The run holds no token {tokenId}.");
}
