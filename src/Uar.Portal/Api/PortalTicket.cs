using Uar.Core.Site.Tickets;

namespace Uar.Portal.Api;

/// <summary>A ticket under the portal's column names.</summary>
internal sealed class PortalTicket(Ticket ticket)
{
    public string Id => ticket.Id;

    public DateTimeOffset CreatedAt => ticket.CreatedAt;

    public DateTimeOffset UpdatedAt => ticket.UpdatedAt;

    public string Subject => ticket.Subject;

    public string? Category => ticket.Category;

    public string? Severity => ticket.Severity;

    public string Body => ticket.Body;

    public string Status => ticket.Status;

    public string Username => ticket.Username;

    public string DisplayName => ticket.OwnerName;

    public DateTimeOffset? ClosedAt => ticket.ClosedAt;

    public string? ClosedBy => ticket.ClosedBy;

    public string? RelatedRequestId => ticket.RequestId;

    public IEnumerable<TicketResponse> Responses => ticket.Replies.Select(TicketResponse.Of);

    public IEnumerable<TicketStatusLog> StatusLogs => ticket.StatusChanges.Select(change => new TicketStatusLog(
        change.Id, change.At, change.TicketId, change.OldStatus, change.NewStatus, change.Author, change.AuthorName, change.IsStaff));
}

internal sealed record TicketResponse(
    string Id,
    DateTimeOffset CreatedAt,
    DateTimeOffset UpdatedAt,
    string TicketId,
    string Message,
    string Author,
    string AuthorDisplayName,
    bool IsStaff)
{
    public static TicketResponse Of(TicketReply reply) =>
        new(reply.Id, reply.At, reply.At, reply.TicketId, reply.Message, reply.Author, reply.AuthorName, reply.IsStaff);
}

internal sealed record TicketStatusLog(
    string Id,
    DateTimeOffset CreatedAt,
    string TicketId,
    string? OldStatus,
    string NewStatus,
    string ChangedBy,
    string ChangedByDisplayName,
    bool IsStaff);
