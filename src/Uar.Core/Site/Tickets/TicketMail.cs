using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Tickets;

/// <summary>Queues the mail that tells the other side of a ticket what has happened.</summary>
[Scoped]
public sealed class TicketMail(UarDb db, UnitOfWork work, PersonStore persons, SiteSettings site)
{
    public const string Opened = "ticket-opened";
    public const string Continued = "ticket-continued";
    public const string Answered = "ticket-answered";
    public const string StatusChanged = "ticket-status";

    private const int ExcerptLength = 200;

    /// <summary>
    /// Mails the admins' mailbox, or without one each admin. It holds only an excerpt: reading the whole text needs a sign-in.
    /// </summary>
    public void ToStaff(Ticket ticket, string template, Principal author, string? message)
    {
        var excerpt = message?.EnumerateRunes().Count() > ExcerptLength
            ? string.Concat(message.EnumerateRunes().Take(ExcerptLength)) + "…"
            : message;
        var values = ValuesOf(ticket, author, excerpt, $"/admin/support/{ticket.Id}");
        var mailboxes = site.RoleMailboxes[Roles.Admin].ToList();
        mailboxes.ForEach(mailbox => work.Enqueue(new OutgoingMail(mailbox, template) { Values = values }));
        if (mailboxes.Count == 0)
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], template, RequestId: null) { Values = values });
        }
    }

    public async Task ToOwnerAsync(
        Ticket ticket, string template, Principal author, string? message, string oldStatus, CancellationToken ct)
    {
        if (await AddressOfOwnerAsync(ticket, ct) is { } address)
        {
            var values = ValuesOf(ticket, author, message, $"/support/tickets/{ticket.Id}");
            values["oldStatus"] = oldStatus == ticket.Status ? null : TicketStatus.Describe(oldStatus);
            work.Enqueue(new OutgoingMail(address, template) { Values = values });
        }
    }

    /// <summary>
    /// The owner's address, or else that of the newest request for their account. The request that the ticket names is not consulted.
    /// </summary>
    /// <returns>Null for an owner who has left, as their address may be someone else's by now.</returns>
    public async Task<string?> AddressOfOwnerAsync(Ticket ticket, CancellationToken ct)
    {
        var owner = ticket.OwnerId is null ? null : await persons.FindAsync(ticket.OwnerId, ct);
        return ticket.OwnerId is null || owner is { HasLeft: true } ? null : owner?.Email ?? ticket.OwnerEmail ?? await db.Requests
            .Where(request => request.Account!.DirectoryId == ticket.OwnerId && request.Email != null)
            .OrderByDescending(request => request.CreatedAt).Select(request => request.Email).FirstOrDefaultAsync(ct);
    }

    private Dictionary<string, string?> ValuesOf(Ticket ticket, Principal author, string? message, string path) => new()
    {
        ["number"] = ticket.Number,
        ["subject"] = ticket.Subject,
        ["category"] = ticket.Category,
        ["severity"] = ticket.Severity,
        ["status"] = TicketStatus.Describe(ticket.Status),
        ["author"] = author.Name,
        ["username"] = ticket.Username,
        ["message"] = message,
        ["ticketLink"] = site.Url + path,
    };
}
