using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Audit;

[Index(nameof(At))]
[Index(nameof(TargetKind), nameof(TargetId))]
public sealed class AuditEvent
{
    public long Id { get; init; }

    /// <summary>Such as <c>access_request.created</c>.</summary>
    public required string Type { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>Null for a stranger and for the system; the channel tells them apart.</summary>
    public string? Actor { get; init; }

    public string? OnBehalfOf { get; init; }

    public required string TargetKind { get; init; }

    public required string TargetId { get; init; }

    /// <summary>JSON.</summary>
    public string? Before { get; init; }

    /// <summary>JSON.</summary>
    public string? After { get; init; }

    public required string Channel { get; init; }

    public string? Address { get; init; }

    public string? TraceId { get; init; }
}
