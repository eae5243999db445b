using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Tickets;

/// <summary>Adds a reply. The owner's reply to a closed ticket reopens it, as staff would not see it otherwise.</summary>
[Scoped]
public sealed class ReplyToTicket(UnitOfWork work, TicketAccess access, Gate gate, AuditLog audit, TicketMail mail, TimeProvider clock)
{
    public const int MostReplies = 200;

    /// <param name="close">Closes the ticket in the same step, and with the same mail.</param>
    public async Task<TicketReply> RunAsync(string id, string? typed, bool close, CancellationToken ct)
    {
        await access.CountChangeAsync(ct);
        return await work.RunAsync(() => ReplyAsync(id, typed, close, ct), ct);
    }

    private async Task<TicketReply> ReplyAsync(string id, string? typed, bool close, CancellationToken ct)
    {
        var (ticket, author) = await access.OpenAsync(id, Actions.Comment, ct);
        if (close)
        {
            await gate.RequireAsync(Actions.Manage, TicketAccess.TargetFor(ticket, author), ct);
        }

        var message = UserText.Required(typed, "message", OpenTicket.LongestText, "Write your reply first.");
        if (ticket.Replies.Count >= MostReplies)
        {
            throw RefusalException.Conflict($"A ticket holds at most {MostReplies} replies. Please go on in a new one.");
        }

        var (now, isStaff, before) = (clock.GetUtcNow(), !ticket.IsFrom(author), ticket.Status);
        var reply = new TicketReply
        {
            TicketId = ticket.Id,
            Message = message,
            Author = author.Username,
            AuthorName = author.Name,
            IsStaff = isStaff,
            At = now,
        };
        ticket.Replies.Add(reply);
        (ticket.UpdatedAt, ticket.AwaitsStaff) = (now, !isStaff);
        audit.Record("ticket.replied", ticket.Target, new { reply = reply.Id, isStaff });

        var reopens = !isStaff && before == TicketStatus.Closed;
        if (ticket.MoveTo(close ? TicketStatus.Closed : reopens ? TicketStatus.Open : before, author, now))
        {
            audit.Record(SetTicketStatus.Event, ticket.Target, new { ticket.Status }, new { Status = before });
        }

        if (isStaff)
        {
            await mail.ToOwnerAsync(ticket, TicketMail.Answered, author, message, before, ct);
        }
        else
        {
            ticket.OwnerEmail = author.Email ?? ticket.OwnerEmail;
            mail.ToStaff(ticket, TicketMail.Continued, author, message);
        }

        return reply;
    }
}
