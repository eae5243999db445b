using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>One line of an action's history. None is ever removed.</summary>
public sealed class LifecycleEntry
{
    public string Id { get; init; } = Ids.New();

    public required string ActionId { get; init; }

    public LifecycleAction? Action { get; init; }

    public int Number { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>"created", "retry", or the name of the new state.</summary>
    public required string Event { get; init; }

    public string? By { get; init; }

    public LifecycleState? Before { get; init; }

    public LifecycleState? After { get; init; }

    public string? Details { get; init; }
}
