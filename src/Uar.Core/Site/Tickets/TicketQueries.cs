using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Site.Tickets;

/// <param name="Search">A part of the subject, first message or owner, or the start of the number.</param>
/// <param name="AwaitsStaff">Only those that are not closed, and in which the owner had the last word.</param>
/// <param name="From">Tickets opened at this time count; those at <paramref name="Until"/> do not.</param>
public sealed record TicketFilter(
    string? Search = null,
    string? Status = null,
    string? Severity = null,
    string? Category = null,
    bool AwaitsStaff = false,
    DateTimeOffset? From = null,
    DateTimeOffset? Until = null);

internal static class TicketQueries
{
    private const int LongestText = 200;

    public static IQueryable<Ticket> WithConversation(this IQueryable<Ticket> tickets) => tickets.AsSplitQuery()
        .Include(ticket => ticket.Replies.OrderBy(reply => reply.At).ThenBy(reply => reply.Id))
        .Include(ticket => ticket.StatusChanges.OrderBy(change => change.At).ThenBy(change => change.Id));

    public static IQueryable<Ticket> Matching(this IQueryable<Ticket> tickets, TicketFilter filter)
    {
        var status = UserText.Optional(filter.Status, "status", LongestText);
        var severity = UserText.Optional(filter.Severity, "severity", LongestText);
        var category = UserText.Optional(filter.Category, "category", LongestText);
        var (from, until) = (filter.From?.ToUniversalTime(), filter.Until?.ToUniversalTime());
        if (from >= until)
        {
            throw RefusalException.Invalid("until", "The period must end after it starts.");
        }

        if (UserText.Optional(filter.Search, "search", LongestText)?.ToLowerInvariant() is { } part)
        {
            var number = part.Length > 1 ? part.TrimStart('#') : part;
            tickets = tickets.Where(
                ticket => ticket.SearchText.Contains(part) || ticket.Username.Contains(part) || ticket.Id.StartsWith(number));
        }

        return (filter.AwaitsStaff ? tickets.Where(ticket => ticket.AwaitsStaff && ticket.Status != TicketStatus.Closed) : tickets)
            .Where(ticket => status == null || ticket.Status == status)
            .Where(ticket => severity == null || ticket.Severity == severity)
            .Where(ticket => category == null || ticket.Category == category)
            .Where(ticket => (from == null || ticket.CreatedAt >= from) && (until == null || ticket.CreatedAt < until));
    }
}
