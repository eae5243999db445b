using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>The state of an action's row, in the words of the lifecycle's pages and API.</summary>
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

/// <summary>
/// An admin's order to change one person's account, VPN record or group. For a record alone, the username is the record's.
/// </summary>
[Index(nameof(State), nameof(DueAt))]
[Index(nameof(AccountId))]
[Index(nameof(RunningFor), IsUnique = true)]
public sealed class LifecycleAction : BatchRow
{
    /// <summary>One of <see cref="LifecycleTypes"/>. An imported row may hold other text.</summary>
    public required string Type { get; init; }

    public string? AccountId { get; set; }

    [Column(nameof(VpnRecordId))]
    public string? VpnRecordId { get; set; }

    /// <summary>The normalized DN, for a group change.</summary>
    public string? Group { get; init; }

    /// <summary>The end of the grant that the admin chose, as it was typed.</summary>
    public string? TypedUntil { get; init; }

    public required string Reason { get; init; }

    [Column(nameof(Notes))]
    public string? Notes { get; init; }

    public bool IsDeleted { get; set; }

    public required string RequestedBy { get; init; }

    /// <summary>The admin in whose name it runs: who ordered it, or last retried it.</summary>
    public required string Admin { get; set; }

    /// <summary>That admin's directory id. Null on an imported row.</summary>
    public string? AdminId { get; set; }

    public DateTimeOffset? ScheduledFor { get; init; }

    public required DateTimeOffset DueAt { get; set; }

    /// <summary>
    /// The username while the action is being applied, else null. The unique index allows one running action per username.
    /// </summary>
    public string? RunningFor { get; set; }

    public DateTimeOffset? StartedAt { get; set; }

    public string? StartedBy { get; set; }

    /// <summary>What it did, in sentences.</summary>
    public List<string> Outcome { get; set; } = [];

    public bool ChangedAccount { get; set; }

    public bool ChangedVpn { get; set; }

    /// <summary>True when the action really changed whether the person has left.</summary>
    public bool ChangedPerson { get; set; }

    /// <summary>A request id as the admin typed it. No such request need exist.</summary>
    public string? RelatedRequestId { get; init; }

    public string? RelatedTicketId { get; init; }

    /// <summary>How many history entries the action has; used to number the next.</summary>
    public int Entries { get; set; }

    public List<LifecycleEntry> History { get; } = [];

    public List<LifecycleEffect> Effects { get; } = [];

    [NotMapped]
    public LifecycleState Status => IsDeleted ? LifecycleState.Deleted : StatusOf(State);

    [NotMapped]
    public Target Target => new(Kinds.Lifecycle, Id);

    public override string Change => (Type, Group) switch
    {
        (LifecycleTypes.AddToGroup, { } group) => $"Add to {DistinguishedName.CommonName(group)}",
        (LifecycleTypes.RemoveFromGroup, { } group) => $"Remove from {DistinguishedName.CommonName(group)}",
        _ => LifecycleTypes.Describe(Type),
    };

    public override bool TakesAway => !LifecycleTypes.GivesAccess(Type);

    [NotMapped]
    public bool CanBeCancelled => Status is LifecycleState.Queued or LifecycleState.Pending;

    [NotMapped]
    public bool CanBeDeleted => CanBeCancelled || Status is LifecycleState.Failed or LifecycleState.Cancelled;

    public static LifecycleState StatusOf(BatchRowState state) => state switch
    {
        BatchRowState.Planned => LifecycleState.Queued,
        BatchRowState.Waiting or BatchRowState.Confirming => LifecycleState.Processing,
        BatchRowState.Held => LifecycleState.Pending,
        BatchRowState.Failed or BatchRowState.Blocked => LifecycleState.Failed,
        BatchRowState.Skipped or BatchRowState.Undone => LifecycleState.Cancelled,
        _ => LifecycleState.Completed,
    };

    /// <summary>The row states behind these statuses, for queries: the status itself is not stored.</summary>
    public static BatchRowState[] StatesOf(params LifecycleState[] statuses) =>
        Array.FindAll(Enum.GetValues<BatchRowState>(), state => statuses.Contains(StatusOf(state)));

    /// <summary>True while it runs, or is about to.</summary>
    public bool IsUnderWayAt(DateTimeOffset now) =>
        Status == LifecycleState.Processing || (Status == LifecycleState.Queued && DueAt <= now);
}
