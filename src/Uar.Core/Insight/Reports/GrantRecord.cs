namespace Uar.Core.Insight.Reports;

/// <summary>A grant as it stood in a report's period, with the decisions behind it.</summary>
public sealed record GrantRecord
{
    public required string Id { get; init; }

    public required string RequestId { get; init; }

    public required string PersonId { get; init; }

    /// <summary>Their username today.</summary>
    public required string Person { get; init; }

    public required string Name { get; init; }

    public required string? Email { get; init; }

    public required string Resource { get; init; }

    public required string ResourceName { get; init; }

    /// <summary>The DNs of the groups that it gave at any time in the period.</summary>
    public required IReadOnlyList<string> Groups { get; init; }

    public required DateTimeOffset From { get; init; }

    /// <summary>The end that was planned when the period, or the grant, began.</summary>
    public required DateTimeOffset? PlannedUntil { get; init; }

    /// <summary>The end as it is known now.</summary>
    public required DateTimeOffset? Until { get; init; }

    /// <summary>When the directory had caught up with the end.</summary>
    public required DateTimeOffset? RemovedAt { get; init; }

    public required bool IsDirect { get; init; }

    public required IReadOnlyList<DecisionRecord> Decisions { get; init; }

    /// <summary>What happened to it in the period and since.</summary>
    public required IReadOnlyList<Amendment> Amendments { get; init; }

    /// <summary>The ids of the audit events about it.</summary>
    public required IReadOnlyList<long> Events { get; init; }

    /// <summary>Where the stored grant contradicts those events. Empty when they agree.</summary>
    public required IReadOnlyList<string> Discrepancies { get; init; }
}

public sealed record DecisionRecord(
    string Decider, string Name, string? OnBehalfOf, string? Step, DateTimeOffset At, string Channel, string? Comment);

/// <param name="Event">The id of its audit event.</param>
public sealed record Amendment(long Event, DateTimeOffset At, string? By, string Text);
