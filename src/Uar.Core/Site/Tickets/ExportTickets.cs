using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Site.Tickets;

[Scoped]
public sealed class ExportTickets(ListTickets list, CsvExport csv, SiteSettings site, TimeProvider clock)
{
    private static readonly CsvColumns<Row> Columns = new()
    {
        ["ID"] = row => row.Ticket.Id,
        ["Subject"] = row => row.Ticket.Subject,
        ["Username"] = row => row.Ticket.Username,
        ["Category"] = row => row.Ticket.Category,
        ["Severity"] = row => row.Ticket.Severity,
        ["Status"] = row => row.Ticket.Status,
        ["Responses"] = row => row.Replies,
        ["Created"] = row => row.Ticket.CreatedAt,
        ["Updated"] = row => row.Ticket.UpdatedAt,
        ["Closed"] = row => row.Ticket.ClosedAt,
    };

    public async Task<CsvFile> RunAsync(TicketFilter filter, CancellationToken ct)
    {
        var rows = (await list.OpenAsync(ct)).Matching(filter).OrderByDescending(ticket => ticket.CreatedAt)
            .Select(ticket => new Row(ticket, ticket.Replies.Count)).AsAsyncEnumerable();
        return await csv.WriteAsync($"support_tickets_{site.LastDay(clock.GetUtcNow()):O}", Target.All(Kinds.Ticket), Columns, rows, ct);
    }

    private sealed record Row(Ticket Ticket, int Replies);
}
