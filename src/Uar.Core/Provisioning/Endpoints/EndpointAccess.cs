using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Endpoints;

public enum EndpointState
{
    /// <summary>The grant starts later, and the opening call with it.</summary>
    Waiting,

    /// <summary>Set before the opening call, so the endpoint may or may not have heard it.</summary>
    Open,
    Closing,
    Closed,
}

/// <summary>Access that one request gave through one endpoint, and so has to take away there again.</summary>
[Index(nameof(RequestId), nameof(Endpoint), IsUnique = true)]
[Index(nameof(State))]
[Index(nameof(Person))]
public sealed class EndpointAccess : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string RequestId { get; init; }

    public required string Endpoint { get; init; }

    public required string ResourceKey { get; init; }

    /// <summary>As <see cref="Grants.Grant.Person"/>.</summary>
    public required string Person { get; init; }

    /// <summary>What both calls say, fixed once so that one idempotency key always goes with one body.</summary>
    public required string FactsJson { get; init; }

    public EndpointState State { get; set; }

    /// <summary>The resource's longest duration also binds a diagram that never gets round to its grant.</summary>
    public DateTimeOffset? LatestEndWithoutGrant { get; init; }

    /// <summary>A call may be on its way until then, in real time. No call of the other kind may overtake it.</summary>
    public DateTimeOffset? BusyUntil { get; set; }

    /// <summary>When the endpoint confirmed the opening call.</summary>
    public DateTimeOffset? OpenedAt { get; set; }
}
