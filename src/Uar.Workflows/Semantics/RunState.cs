using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Uar.Workflows.Semantics;

/// <summary>Where one run of a process stands. It is stored as JSON, so its property names are a stored format.</summary>
public sealed record RunState
{
    /// <summary>The answer of a task whose deadline passed.</summary>
    public const string TimedOut = "(timed out)";

    /// <summary>Tokens rest only at tasks, waits and joins.</summary>
    public ImmutableList<Token> Tokens { get; init; } = [];

    /// <summary>Each task's latest outcome, by element id. Entering a task again clears its entry.</summary>
    public ImmutableSortedDictionary<string, string> Answers { get; init; } = ImmutableSortedDictionary.Create<string, string>(
        StringComparer.Ordinal);

    /// <summary>Set by the latest user task entered, or by an end event.</summary>
    public string? Status { get; init; }

    /// <summary>True once an end event has set the status; no later task or end changes it.</summary>
    public bool StatusIsFinal { get; init; }

    public int NextTokenId { get; init; } = 1;

    public Token? Find(int tokenId) => Tokens.Find(token => token.Id == tokenId);
}

/// <param name="Id">New for each visit and each round, so an answer to an earlier one finds no token.</param>
/// <param name="At">The element where it rests.</param>
/// <param name="Via">The flow by which it came.</param>
/// <param name="Origin">On a branch from a boundary timer: the token of the task that the timer is on.</param>
/// <param name="Visit">At a task with several rounds: the id of the first round's token. Null in the first round.</param>
public sealed record Token(
    int Id, string At, string Via, int? Origin = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int? Visit = null);
