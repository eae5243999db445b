namespace Uar.Workflows.Policies;

/// <summary>
/// The requester's directory attributes and grants at the time of the request, which conditions and a policy's <c>automatic</c> use. It is
/// a stored format, and part of a scenario.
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

    /// <summary>The person id of that manager at the time of the request.</summary>
    public string? ManagerId { get; init; }
}
