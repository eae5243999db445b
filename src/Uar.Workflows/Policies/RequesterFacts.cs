namespace Uar.Workflows.Policies;

/// <summary>
/// What the directory and the ledger said of the requester when they asked. Conditions and a policy's <c>automatic</c> go by it. It is
/// a stored format, and a part of a scenario.
/// </summary>
public sealed record RequesterFacts
{
    /// <summary>DNs, nested groups included.</summary>
    public IReadOnlyList<string> Groups { get; init; } = [];

    public IReadOnlyList<string> Roles { get; init; } = [];

    /// <summary>The keys of the resources of which they had a live grant.</summary>
    public IReadOnlyList<string> Holds { get; init; } = [];

    public string? Department { get; init; }

    public string? Title { get; init; }

    /// <summary>Their manager's username.</summary>
    public string? Manager { get; init; }

    /// <summary>The id of the person who had that username.</summary>
    public string? ManagerId { get; init; }
}
