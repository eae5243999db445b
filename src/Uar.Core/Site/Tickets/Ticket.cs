using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Site.Tickets;

/// <summary>A signed-in person's question to the admins, with the conversation that follows.</summary>
[Index(nameof(CreatedAt))]
[Index(nameof(UpdatedAt))]
[Index(nameof(Status), nameof(UpdatedAt))]
[Index(nameof(OwnerId))]
[Index(nameof(Username))]
public sealed class Ticket : Revised
{
    private const int NumberLength = 8;

    /// <summary>Random, not ordered by time as other ids are: its start is the ticket's <see cref="Number"/>.</summary>
    public string Id { get; init; } = Guid.NewGuid().ToString("N");

    public required string Subject { get; init; }

    public required string Body { get; init; }

    public string? Category { get; init; }

    public string? Severity { get; init; }

    public string Status { get; set; } = TicketStatus.Open;

    /// <summary>The owner's username, in lower case.</summary>
    public required string Username { get; init; }

    /// <summary>The owner's directory id. Null on an imported ticket whose owner is gone: only staff can read that one.</summary>
    public string? OwnerId { get; set; }

    public required string OwnerName { get; init; }

    /// <summary>The address that the owner had when they last wrote.</summary>
    public string? OwnerEmail { get; set; }

    /// <summary>A request of the owner's that the ticket is about.</summary>
    public string? RequestId { get; init; }

    public Request? Request { get; init; }

    /// <summary>
    /// Subject, text and owner in lower case, for searches. It is stored because SQLite's <c>lower</c> handles only ASCII.
    /// </summary>
    public string SearchText { get; init; } = "";

    /// <summary>Whether the owner had the last word.</summary>
    public bool AwaitsStaff { get; set; } = true;

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? ClosedAt { get; set; }

    public string? ClosedBy { get; set; }

    public List<TicketReply> Replies { get; init; } = [];

    public List<TicketStatusChange> StatusChanges { get; init; } = [];

    /// <summary>The start of the id, as a ticket number that is short enough to say on the phone.</summary>
    [NotMapped]
    public string Number => Id[..Math.Min(NumberLength, Id.Length)].ToUpperInvariant();

    [NotMapped]
    public Target Target => new(Kinds.Ticket, Id);

    public bool IsFrom(Principal person) => person.Is(OwnerId);

    /// <returns>False when it has that status already.</returns>
    internal bool MoveTo(string status, Principal person, DateTimeOffset now)
    {
        var old = Status;
        if (status == old)
        {
            return false;
        }

        (Status, UpdatedAt) = (status, now);
        (ClosedAt, ClosedBy) = status == TicketStatus.Closed ? (now, person.Username) : default((DateTimeOffset?, string?));
        NoteStatus(old, person, now);
        return true;
    }

    internal void NoteStatus(string? oldStatus, Principal person, DateTimeOffset now) => StatusChanges.Add(new TicketStatusChange
    {
        TicketId = Id,
        OldStatus = oldStatus,
        NewStatus = Status,
        Author = person.Username,
        AuthorName = person.Name,
        IsStaff = !IsFrom(person),
        At = now,
    });
}

public sealed class TicketReply
{
    public string Id { get; init; } = Ids.New();

    public required string TicketId { get; init; }

    public required string Message { get; init; }

    public required string Author { get; init; }

    public required string AuthorName { get; init; }

    public bool IsStaff { get; init; }

    public required DateTimeOffset At { get; init; }
}

public sealed class TicketStatusChange
{
    public string Id { get; init; } = Ids.New();

    public required string TicketId { get; init; }

    /// <summary>Null in the entry for the opening.</summary>
    public string? OldStatus { get; init; }

    public required string NewStatus { get; init; }

    public required string Author { get; init; }

    public required string AuthorName { get; init; }

    public bool IsStaff { get; init; }

    public required DateTimeOffset At { get; init; }
}
