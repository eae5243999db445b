using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

public enum HistoryKind
{
    Submitted,

    /// <summary>A BPMN token took a sequence flow. Kept to replay the run on its diagram, and left out of timelines.</summary>
    Flow,
    StepStarted,
    StepDone,
    StepCancelled,
    Timer,
    Decision,
    Mail,
    Viewed,
    Incident,
    Change,
    Ended,
}

/// <summary>One line of a request's history. Lines are only ever added.</summary>
[Index(nameof(RequestId), nameof(Id))]
public sealed class HistoryEntry : IAppendOnly
{
    public long Id { get; init; }

    public required string RequestId { get; init; }

    public string? InstanceId { get; init; }

    /// <summary>The workflow version that the instance was on. It changes when the instance is moved to another version.</summary>
    public string? VersionId { get; init; }

    public required DateTimeOffset At { get; init; }

    public required HistoryKind Kind { get; init; }

    public string? ElementId { get; init; }

    public required string Text { get; init; }

    public string? Actor { get; init; }
}
