using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

[Index(nameof(At))]
[Index(nameof(TargetId), nameof(TargetKind))]
[Index(nameof(Type))]
[Index(nameof(Actor))]
[Index(nameof(Uid), IsUnique = true)]
[Index(nameof(Sequence))] // Not unique: a forged row could then take the next place and stop the sealer.
public sealed class AuditEvent : IAppendOnly
{
    public long Id { get; init; }

    /// <summary>Such as <c>access_request.created</c>.</summary>
    public required string Type { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>The username of whoever acted. Null for an anonymous visitor and for the system; the channel tells them apart.</summary>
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

    /// <summary>The event's external id. Unlike <see cref="Id"/> it is known before the commit, so the signature covers it.</summary>
    public string? Uid { get; init; }

    /// <summary>A keyed hash of the content, made when the event was written. A row with an invalid signature is never sealed.</summary>
    public string? Signature { get; set; }

    /// <summary>Its place in the chain, from 1 and without gaps. Null until it is sealed.</summary>
    public long? Sequence { get; set; }

    /// <summary>A keyed hash of the signature, the id, the place and all that came before.</summary>
    public string? Seal { get; set; }
}
