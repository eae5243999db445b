using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Instances;

/// <summary>A timer that a token waits for: a timer event, or a boundary timer on its task.</summary>
[Index(nameof(DueAt))]
public sealed class Bookmark
{
    public string Id { get; init; } = Ids.New();

    public required string InstanceId { get; init; }

    public Instance? Instance { get; init; }

    public required int TokenId { get; init; }

    /// <summary>The timer's element.</summary>
    public required string ElementId { get; init; }

    public required DateTimeOffset DueAt { get; set; }

    /// <summary>An ISO duration, for a timer that repeats.</summary>
    public string? Interval { get; init; }

    /// <summary>How often the timer still repeats. Null, with an interval set, means without end.</summary>
    public int? RepeatsLeft { get; set; }
}
