using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Insight.Reports;

/// <summary>A grant as it stood in a report's period, with the decisions behind it.</summary>
public sealed record GrantRecord
{
    public required string Id { get; init; }

    public required string RequestId { get; init; }

    public required string PersonId { get; init; }

    /// <summary>The holder's current username.</summary>
    public required string Person { get; init; }

    public required string Name { get; init; }

    public required string? Email { get; init; }

    public required string Resource { get; init; }

    public required string ResourceName { get; init; }

    /// <summary>The DNs of the groups that it gave at any time in the period.</summary>
    public required IReadOnlyList<string> Groups { get; init; }

    /// <summary>The entitlements outside the directory that the grant gave in the period, each with its target.</summary>
    public required IReadOnlyList<string> Entitlements { get; init; }

    public required DateTimeOffset From { get; init; }

    /// <summary>The end that was planned when the period, or the grant, began.</summary>
    public required DateTimeOffset? PlannedUntil { get; init; }

    /// <summary>The end as it is known now.</summary>
    public required DateTimeOffset? Until { get; init; }

    /// <summary>When the last target had nothing left to remove.</summary>
    public required DateTimeOffset? RemovedAt { get; init; }

    /// <summary>The state of the removal. Null until the grant has ended.</summary>
    public required RemovalState? Removal { get; init; }

    public required bool IsDirect { get; init; }

    public required IReadOnlyList<DecisionRecord> Decisions { get; init; }

    /// <summary>The changes to the grant since the start of the period.</summary>
    public required IReadOnlyList<Amendment> Amendments { get; init; }

    /// <summary>The ids of the audit events about the grant.</summary>
    public required IReadOnlyList<long> Events { get; init; }

    /// <summary>Where the stored grant contradicts those events. Empty when they agree.</summary>
    public required IReadOnlyList<string> Discrepancies { get; init; }

    /// <summary>When the targets confirmed or acknowledged the removal. Null if they have not.</summary>
    public DateTimeOffset? RemovalConfirmedAt() => Removal is RemovalState.Confirmed or RemovalState.Acknowledged ? RemovedAt : null;

    public string? DescribeRemoval() => Describe(Removal);

    public static string? Describe(RemovalState? removal) => removal switch
    {
        null => null,
        RemovalState.Pending => "Removal pending",
        RemovalState.Blocked => "Removal blocked",
        RemovalState.Confirmed => "Removal confirmed",
        RemovalState.Acknowledged => "Removal acknowledged",
        RemovalState.Continued => "Continued by another grant",
        RemovalState.Overtaken => "Given again before its removal was confirmed",
        _ => "Removal not checked",
    };
}

public sealed record DecisionRecord(
    string Decider, string Name, string? OnBehalfOf, string? Step, DateTimeOffset At, string Channel, string? Comment);

/// <param name="Event">The id of its audit event.</param>
public sealed record Amendment(long Event, DateTimeOffset At, string? By, string Text);
