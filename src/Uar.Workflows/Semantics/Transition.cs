using Uar.Workflows.Model;

namespace Uar.Workflows.Semantics;

/// <summary>The result of one move: the next state, and what happened on the way, in order.</summary>
public sealed record Transition(RunState State, IReadOnlyList<RunEvent> Events);

public abstract record RunEvent;

public sealed record FlowTaken(SequenceFlow Flow) : RunEvent;

/// <summary>A token came to rest at a task or a wait.</summary>
public sealed record TokenArrived(Token Token, Node Node) : RunEvent;

/// <summary>A task was completed, or a wait is over.</summary>
public sealed record TokenLeft(Token Token, Node Node, string? Outcome) : RunEvent;

/// <param name="By">The boundary event or terminate end that removed it; null when the run was cancelled.</param>
public sealed record TokenRemoved(Token Token, Node Node, Node? By) : RunEvent;

public sealed record BoundaryFired(BoundaryEvent Boundary) : RunEvent;

public sealed record EndReached(EndEvent End) : RunEvent;

/// <summary>A token has no flow to take. The run's state is unchanged.</summary>
public sealed class StuckTokenException(string elementId, string message) : Exception(message)
{
    public string ElementId { get; } = elementId;

    /// <summary>True when the cause is a move that followed too many flows, rather than a dead end.</summary>
    public bool Overran { get; init; }
}
