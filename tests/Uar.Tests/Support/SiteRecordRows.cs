using System.Text.Json.Serialization;

namespace Uar.Tests.Support;

/// <summary>A grant, as the reports show it.</summary>
/// <param name="Groups">The DNs of the groups that it gives, or has given at any time.</param>
/// <param name="RemovedAt">When the directory had caught up with the end.</param>
public sealed record GrantRow(
    string Id,
    string RequestId,
    string PersonId,
    string Person,
    string Resource,
    IReadOnlyList<string> Groups,
    DateTimeOffset From,
    DateTimeOffset? Until,
    DateTimeOffset? RemovedAt,
    bool IsDirect,
    IReadOnlyList<ApprovalRow> Decisions,
    IReadOnlyList<string> Discrepancies)
{
    /// <summary>Usernames, in the order of their answers.</summary>
    public IReadOnlyList<string> ApprovedBy => [.. Decisions.Select(decision => decision.Decider)];
}

public sealed record ApprovalRow(string Decider);

/// <summary>A grant that is live now, as <c>/api/grants</c> lists it.</summary>
/// <param name="OverdueSince">The end that had passed when it was imported.</param>
public sealed record ListedGrantRow(string Id, string RequestId, string Person, bool MayRevoke, DateTimeOffset? OverdueSince);

/// <summary>A direct grant that waits for a second admin.</summary>
public sealed record HeldGrantRow(string RequestId, string? Username);

public sealed record RequestRow(string Id, string Status, string? Email, string? Username, bool IsRenewal);

public sealed record DecisionRow(
    string Id,
    string RequestId,
    DateTimeOffset At,
    [property: JsonPropertyName("what")] string Outcome,
    [property: JsonPropertyName("by")] string Decider,
    string? OnBehalfOf,
    string Channel,
    [property: JsonPropertyName("detail")] string? Comment);

/// <summary>A directory account that Uar manages.</summary>
/// <param name="Origin"><c>created</c> or <c>linked</c>.</param>
public sealed record AccountRow(string Username, string Origin);

/// <summary>A VPN record, under the portal's field names.</summary>
public sealed record VpnRow(
    string Id,
    string Username,
    string Name,
    string Status,
    string PortalType,
    bool CreatedByFaculty,
    string? AdUsername,
    string? AccessRequestId,
    string? BatchId,
    string? ImportId);
