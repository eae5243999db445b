using System.Collections.Immutable;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>A run's state, plus the few facts about its history that the path rules need.</summary>
public sealed record Situation(RunState State)
{
    /// <summary>True once <c>email.verify</c> has completed.</summary>
    public bool Verified { get; init; }

    /// <summary>The approval that last ran out of time, until the next <c>approved</c>.</summary>
    public string? TimedOut { get; init; }

    /// <summary>True once <c>access.grant</c> has completed.</summary>
    public bool Granted { get; init; }

    /// <summary>The end events and mails reached by the last move that tell the requester of access which has not been granted.</summary>
    internal ImmutableList<string> Promised { get; init; } = [];

    /// <summary>One entry for each firing of a non-interrupting timer on a task whose token still waits.</summary>
    internal ImmutableList<(int TokenId, string Timer)> Fired { get; init; } = [];

    /// <summary>True when a token that the reducer dropped will reach a terminate end event, which also removes any stuck token.</summary>
    internal bool WillTerminate { get; init; }

    /// <summary>The parallel join at which the reducer dropped a token, because the other branches can never arrive.</summary>
    internal string? StuckAt { get; init; }
}
