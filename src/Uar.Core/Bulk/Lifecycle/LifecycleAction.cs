using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

public enum LifecycleState
{
    /// <summary>It waits for its time, or for an earlier action on the same name.</summary>
    Queued,
    Processing,

    /// <summary>Its grant waits for a second admin.</summary>
    Pending,
    Completed,
    Failed,
    Cancelled,

    /// <summary>Taken off the list. The row and its history stay.</summary>
    Deleted,
}

/// <summary>An admin's order to change one person's account, VPN record or group.</summary>
[Index(nameof(CreatedAt), nameof(Id))]
[Index(nameof(State), nameof(DueAt))]
[Index(nameof(Type), nameof(CreatedAt))]
[Index(nameof(Username), nameof(CreatedAt))]
[Index(nameof(AccountId), nameof(State))]
[Index(nameof(RunningFor), IsUnique = true)]
public sealed class LifecycleAction : Revised
{
    public string Id { get; init; } = Ids.New();

    /// <summary>One of <see cref="LifecycleTypes"/>. An imported row may hold other text.</summary>
    public required string Type { get; init; }

    /// <summary>Lower case. For an action on a VPN record alone, the record's name.</summary>
    public required string Username { get; init; }

    /// <summary>Set once the name has been looked up, so that an action which waits never meets a later holder of the name.</summary>
    public string? DirectoryId { get; set; }

    public string? AccountId { get; set; }

    public string? VpnRecordId { get; set; }

    /// <summary>The normalized DN, for a group change.</summary>
    public string? Group { get; init; }

    /// <summary>What to grant, where the admin chose it.</summary>
    public string? ResourceKey { get; init; }

    /// <summary>The end of that grant, as it was typed.</summary>
    public string? Until { get; init; }

    public required string Reason { get; init; }

    public string? Notes { get; init; }

    public LifecycleState State { get; set; }

    public required string RequestedBy { get; init; }

    /// <summary>The admin in whose name it runs: who ordered it, or last retried it.</summary>
    public required string Admin { get; set; }

    /// <summary>Their directory id. Null on an imported row.</summary>
    public string? AdminId { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? ScheduledFor { get; init; }

    public required DateTimeOffset DueAt { get; set; }

    /// <summary>The username while it is processing. The unique index lets one action at a time work on a name.</summary>
    public string? RunningFor { get; set; }

    public DateTimeOffset? StartedAt { get; set; }

    public string? StartedBy { get; set; }

    /// <summary>Set once the grants are changed. From then on it only waits for the directory to follow them.</summary>
    public DateTimeOffset? AppliedAt { get; set; }

    /// <summary>When it completed or failed.</summary>
    public DateTimeOffset? CompletedAt { get; set; }

    /// <summary>What it did, in sentences.</summary>
    public List<string> Outcome { get; set; } = [];

    public string? Error { get; set; }

    public bool ChangedAccount { get; set; }

    public bool ChangedVpn { get; set; }

    /// <summary>The requests that record the direct grants that it made.</summary>
    public List<string> GrantRequestIds { get; set; } = [];

    /// <summary>As the admin gave it. It may name nothing.</summary>
    public string? RelatedRequestId { get; init; }

    public string? RelatedTicketId { get; init; }

    public string? BatchId { get; init; }

    public LifecycleBatch? Batch { get; init; }

    /// <summary>Its place in the batch.</summary>
    public int Position { get; init; }

    /// <summary>Numbers the entries of its history.</summary>
    public int Entries { get; set; }

    public List<LifecycleEntry> History { get; } = [];

    public List<LifecycleEffect> Effects { get; } = [];

    [NotMapped]
    public Target Target => new(Kinds.Lifecycle, Id);

    /// <summary>True while it runs, or is about to.</summary>
    public bool IsUnderWayAt(DateTimeOffset now) => State == LifecycleState.Processing || (State == LifecycleState.Queued && DueAt <= now);

    [NotMapped]
    public bool CanBeCancelled => State is LifecycleState.Queued or LifecycleState.Pending;

    [NotMapped]
    public bool CanBeDeleted => CanBeCancelled || State is LifecycleState.Failed or LifecycleState.Cancelled;
}
