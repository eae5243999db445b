using System.Collections.Immutable;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>A run's state, with the little of its past that the rules ask about.</summary>
public sealed record Situation(RunState State)
{
    /// <summary>True once <c>email.verify</c> has completed.</summary>
    public bool Verified { get; init; }

    /// <summary>The approval that last ran out of time, until the next <c>approved</c>.</summary>
    public string? TimedOut { get; init; }

    /// <summary>True once <c>access.grant</c> has completed.</summary>
    public bool Granted { get; init; }

    /// <summary>The ends and mails that the last move came to, and that promise access which has not been granted.</summary>
    internal ImmutableList<string> Promised { get; init; } = [];

    /// <summary>One entry for each time that a timer has fired beside a token that still waits.</summary>
    internal ImmutableList<(int TokenId, string Timer)> Fired { get; init; } = [];

    /// <summary>A token that was set aside will reach a terminate end, and so free any that is stuck.</summary>
    internal bool WillTerminate { get; init; }

    /// <summary>A join where a token was set aside because its partners can never come.</summary>
    internal string? StuckAt { get; init; }
}
