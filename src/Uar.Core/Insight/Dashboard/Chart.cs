using Uar.Core.Insight.History;

namespace Uar.Core.Insight.Dashboard;

/// <summary>One item that a chart counts. A bar's count and its list are both queries over these rows, so they cannot disagree.</summary>
public sealed class ChartRow
{
    /// <summary>The key of the bar that counts it.</summary>
    public required string Bar { get; init; }

    public required string Id { get; init; }

    public required string? RequestId { get; init; }

    public required string? InstanceId { get; init; }

    public required string? Person { get; init; }

    /// <summary>The stage, the resource, the incident's title, the group or the target.</summary>
    public required string What { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>How long a decision took.</summary>
    public required double? Seconds { get; init; }
}

public enum ChartSubject
{
    Waits,
    Decisions,
    Grants,
    Incidents,
    Drift,
    Removals,
    Setups,
}

/// <param name="Days">How far back decisions count.</param>
internal sealed record ChartFrame(RunVisibility Sight, DateTimeOffset Now, int Days);

internal enum BarKind
{
    /// <summary>The chart has a fixed list of bars, and shows the empty ones too.</summary>
    Fixed,

    /// <summary>One bar for each approval step. Its key is the workflow's key and the element's id, with a slash between.</summary>
    Stage,
    Resource,
}

/// <param name="Rows">Holds only what the caller may read.</param>
internal sealed record Chart(string Key, string Title, ChartSubject Subject, BarKind BarKind, IQueryable<ChartRow> Rows)
{
    public IReadOnlyList<(string Key, string Label)> FixedBars { get; init; } = [];
}
