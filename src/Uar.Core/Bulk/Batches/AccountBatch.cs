using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Tickets;

namespace Uar.Core.Bulk.Batches;

public enum BatchState
{
    Queued,
    Running,

    /// <summary>The accounts exist, and some of their grants wait for a second admin.</summary>
    Held,
    Undoing,
    Completed,

    /// <summary>Some rows were made and some failed.</summary>
    Partial,
    Failed,
    Cancelled,
}

/// <summary>Accounts and VPN records that one admin orders at once. Each row becomes a direct grant in that admin's name.</summary>
[Index(nameof(CreatedAt))]
[Index(nameof(State), nameof(CreatedAt))]
public sealed class AccountBatch : Revised
{
    /// <summary>Longer than a job may run, so that work which counts as stalled is surely not under way.</summary>
    public static readonly TimeSpan StallsAfter = TimeSpan.FromMinutes(15);

    public string Id { get; init; } = Ids.New();

    /// <summary>Also the reason of every grant.</summary>
    public required string Description { get; init; }

    /// <summary>Description and admin in lower case. SQLite folds only ASCII letters, so searches fold here.</summary>
    public string SearchText { get; init; } = "";

    public BatchState State { get; set; }

    /// <summary>True when one failed row undoes all the others.</summary>
    public bool AllOrNothing { get; init; }

    public string? TicketId { get; init; }

    public Ticket? Ticket { get; init; }

    public required string CreatedBy { get; init; }

    /// <summary>That admin's directory id. An imported batch has none.</summary>
    public string? CreatorId { get; init; }

    public string? CreatorName { get; init; }

    public string Channel { get; init; } = Channels.System;

    public string? CancelledBy { get; set; }

    public string? CancelReason { get; set; }

    public int Total { get; init; }

    /// <summary>Rows whose access was given and has not been undone.</summary>
    public int Succeeded { get; set; }

    public int Failed { get; set; }

    /// <summary>Only the job that carries this number may take the next step, so a repeated job starts no second run.</summary>
    public int Turn { get; set; }

    /// <summary>Why the next step keeps failing.</summary>
    public string? Problem { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>When it last made progress.</summary>
    public required DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? CompletedAt { get; set; }

    [NotMapped]
    public Target Target => new(Kinds.Batch, Id);

    [NotMapped]
    public bool IsBusy => State is BatchState.Queued or BatchState.Running or BatchState.Undoing;

    /// <summary>Starts the description of each directory account that the batch makes.</summary>
    [NotMapped]
    public string Tag => $"UAR | Request ID: {Id}";

    public bool IsStalledAt(DateTimeOffset now) => IsBusy && UpdatedAt < now - StallsAfter;
}
