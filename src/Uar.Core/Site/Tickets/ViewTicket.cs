using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Site.Tickets;

/// <param name="OwnerAddress">Where mail about it goes. Null when no address of the owner's is known.</param>
public sealed record TicketView(Ticket Ticket, bool IsOwn, bool CanReply, bool CanSetStatus, string? OwnerAddress);

[Scoped]
public sealed class ViewTicket(TicketAccess access, Gate gate, AuditLog audit, TicketMail mail)
{
    public async Task<TicketView> RunAsync(string id, CancellationToken ct)
    {
        var (ticket, person) = await access.OpenAsync(id, Actions.View, ct);
        if (!ticket.IsFrom(person))
        {
            await audit.RecordAloneAsync("ticket.viewed", ticket.Target, after: null, ct);
        }

        var allowed = await gate.AllowedAsync(TicketAccess.TargetFor(ticket, person), [Actions.Comment, Actions.Manage], ct);
        var address = await mail.AddressOfOwnerAsync(ticket, ct);
        return new TicketView(ticket, ticket.IsFrom(person), allowed.Contains(Actions.Comment), allowed.Contains(Actions.Manage), address);
    }
}
