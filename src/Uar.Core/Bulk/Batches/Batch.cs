using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Site.Tickets;

namespace Uar.Core.Bulk.Batches;

public enum BatchState
{
    /// <summary>Its rows are being looked for in the directory.</summary>
    Planning,

    /// <summary>Rows wait for their time, or for an admin to release them.</summary>
    Planned,
    Queued,
    Running,

    /// <summary>Some of its grants wait for a second admin.</summary>
    Held,

    /// <summary>All changes are in the ledger, but a target has yet to confirm some of them.</summary>
    Confirming,
    Undoing,
    Completed,

    /// <summary>Some rows were done and some failed.</summary>
    Partial,
    Failed,

    /// <summary>It ended early. What it had done stays.</summary>
    Stopped,

    /// <summary>What it had done was undone.</summary>
    Cancelled,
}

/// <summary>Many operations that one admin orders at once, followed row by row. All kinds share one table and one runner.</summary>
[Index(nameof(CreatedAt))]
[Index(nameof(State), nameof(CreatedAt))]
public abstract class Batch : Revised
{
    /// <summary>
    /// How long a batch may go without progress. Longer than a job may run, so a stalled batch surely has no running job.
    /// </summary>
    public static readonly TimeSpan StallsAfter = TimeSpan.FromMinutes(15);

    internal static readonly BatchState[] BusyStates =
        [BatchState.Planning, BatchState.Queued, BatchState.Running, BatchState.Confirming, BatchState.Undoing];

    public string Id { get; init; } = Ids.New();

    /// <summary>What the batch is for. Also recorded as the reason of its grants.</summary>
    public required string Description { get; init; }

    /// <summary>Description and creator in lower case, for search. Stored because SQLite lower-cases only ASCII.</summary>
    public string SearchText { get => $"{Description}\n{CreatedBy}".ToLowerInvariant(); private set => _ = value; }

    public string? Notes { get; set; }

    /// <summary>The end of the access that it gives, for rows without one of their own. Null: the resource's limit.</summary>
    public DateTimeOffset? Until { get; init; }

    public BatchState State { get; set; } = BatchState.Queued;

    /// <summary>
    /// True while the batch has no job because it waits for a second admin or a target. <see cref="WakeBatches"/> resumes it.
    /// </summary>
    public bool IsResting { get; set; }

    /// <summary>True when one failed row undoes all the others.</summary>
    public bool AllOrNothing { get; init; }

    public string? TicketId { get; init; }

    public Ticket? Ticket { get; init; }

    public string CreatedBy { get; set; } = "";

    /// <summary>The directory id of the admin who created the batch. Null for an imported batch.</summary>
    public string? CreatorId { get; set; }

    public string? CreatorName { get; set; }

    public string Channel { get; set; } = Channels.System;

    /// <summary>Who stopped or undid it. From then on no further row is begun.</summary>
    public string? CancelledBy { get; set; }

    public string? CancellerId { get; set; }

    public string? CancelReason { get; set; }

    public int Total { get; set; }

    /// <summary>Rows that are done, and have not been undone.</summary>
    public int Succeeded { get; set; }

    public int Failed { get; set; }

    /// <summary>The number of the current job. Only that job may take the next step, so a redelivered job starts no second run.</summary>
    public int Turn { get; set; }

    /// <summary>Why the next step keeps failing.</summary>
    public string? Problem { get; set; }

    public DateTimeOffset CreatedAt { get; set; }

    /// <summary>When it last made progress.</summary>
    public DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? CompletedAt { get; set; }

    /// <summary>What kind of batch it is, for people to read.</summary>
    [NotMapped]
    public abstract string Title { get; }

    /// <summary>The batch as the target of authorization checks and audit events.</summary>
    [NotMapped]
    public virtual Target Target => new(Kinds.Batch, Id);

    /// <summary>The admin in whose name the rows are carried out. Their permission was checked when they ordered the batch.</summary>
    [NotMapped]
    public virtual Principal Admin =>
        Principal.Stranger with { Username = CreatedBy, DirectoryId = CreatorId ?? "", Name = CreatorName ?? CreatedBy };

    /// <summary>True when its planned rows start by themselves, in time.</summary>
    [NotMapped]
    public virtual bool IsScheduled => false;

    /// <summary>False when it is not on record what its rows changed.</summary>
    [NotMapped]
    public virtual bool IsUndoable => true;

    /// <summary>True for a batch that was imported, or migrated from an earlier release's tables.</summary>
    protected bool IsTakenOver => CreatorName is null;

    [NotMapped]
    public bool IsBusy => BusyStates.Contains(State);

    /// <summary>The text at the start of the description of each directory account that the batch makes.</summary>
    [NotMapped]
    public string Tag => $"UAR | Request ID: {Id}";

    public bool IsStalledAt(DateTimeOffset now) => IsBusy && !IsResting && UpdatedAt < now - StallsAfter;
}
