using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Incidents;

public enum IncidentState
{
    /// <summary>Nothing happens until an admin retries or cancels.</summary>
    Open,

    /// <summary>The job is in its queue, and closes the incident when it succeeds.</summary>
    Retrying,
    Resolved,
    Cancelled,
}

/// <summary>The target and the person that an incident is about, when the target does not match that person's assignments.</summary>
public sealed record IncidentSubject(string Target, string PersonId);

/// <summary>A job that keeps failing.</summary>
[Index(nameof(PersonId))]
[Index(nameof(JobId), IsUnique = true)]
[Index(nameof(RequestId))]
[Index(nameof(InstanceId))]
[Index(nameof(ClosedAt))]
public sealed class Incident : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string JobId { get; init; }

    /// <summary>The queued job as JSON, to queue it again.</summary>
    public required string Job { get; init; }

    public string? RequestId { get; init; }

    /// <summary>The workflow instance that the failed job blocks, if any. Cancelling the incident cancels that instance.</summary>
    public string? InstanceId { get; init; }

    public int? TokenId { get; init; }

    /// <summary>Set, with the person, when the incident has an <see cref="IncidentSubject"/>.</summary>
    public string? TargetKey { get; init; }

    public string? PersonId { get; init; }

    public bool MustSucceed { get; init; }

    public required string Title { get; init; }

    public required string Cause { get; set; }

    public IncidentState State { get; set; }

    public required DateTimeOffset RaisedAt { get; init; }

    public DateTimeOffset? ClosedAt { get; private set; }

    public void Close(IncidentState state, DateTimeOffset now) => (State, ClosedAt) = (state, now);
}
