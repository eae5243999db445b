using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Tickets;

/// <summary>Closes, reopens or takes up a ticket. Setting the status that it has changes nothing and mails nobody.</summary>
[Scoped]
public sealed class SetTicketStatus(UnitOfWork work, TicketAccess access, AuditLog audit, TicketMail mail, TimeProvider clock)
{
    internal const string Event = "ticket.status_changed";

    public async Task<Ticket> RunAsync(string id, string? status, CancellationToken ct)
    {
        await access.CountChangeAsync(ct);
        return await work.RunAsync(() => SetAsync(id, status ?? "", ct), ct);
    }

    private async Task<Ticket> SetAsync(string id, string status, CancellationToken ct)
    {
        var (ticket, person) = await access.OpenAsync(id, Actions.Manage, ct);
        if (!TicketStatus.All.Contains(status))
        {
            throw RefusalException.Invalid("status", $"The status must be one of: {string.Join(", ", TicketStatus.All)}.");
        }

        var before = ticket.Status;
        if (!ticket.MoveTo(status, person, clock.GetUtcNow()))
        {
            return ticket;
        }

        audit.Record(Event, ticket.Target, new { ticket.Status }, new { Status = before });
        if (!ticket.IsFrom(person))
        {
            await mail.ToOwnerAsync(ticket, TicketMail.StatusChanged, person, message: null, before, ct);
        }
        else if (before == TicketStatus.Closed)
        {
            ticket.AwaitsStaff = true;
            mail.ToStaff(ticket, TicketMail.Continued, person, message: null);
        }

        return ticket;
    }
}
