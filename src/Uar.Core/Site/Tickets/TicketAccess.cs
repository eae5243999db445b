using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Tickets;

/// <summary>Loads a ticket for a caller, once the permission question about it is answered.</summary>
[Scoped]
public sealed class TicketAccess(UarDb db, Gate gate, IRateLimits limits)
{
    private static readonly RateLimit ByAccount = new("ticket-change", 200, TimeSpan.FromHours(1));

    public static Target TargetFor(Ticket ticket, Principal person) => ticket.Target.With(Facts.Own, ticket.IsFrom(person));

    public async Task<(Ticket Ticket, Principal Person)> OpenAsync(string id, string action, CancellationToken ct)
    {
        var person = await gate.RequireSignInAsync(ct);
        var ticket = await db.Tickets.WithConversation().SingleOrDefaultAsync(each => each.Id == id, ct)
            ?? throw RefusalException.NotFound("ticket");
        await gate.RequireAsync(action, TargetFor(ticket, person), ct);
        return (ticket, person);
    }

    /// <summary>
    /// Applies the rate limit, as each change sends a mail. Call it outside the unit of work, which may run more than once.
    /// </summary>
    public async Task CountChangeAsync(CancellationToken ct) =>
        await limits.CountAsync(ByAccount, (await gate.RequireSignInAsync(ct)).DirectoryId, ct);
}
