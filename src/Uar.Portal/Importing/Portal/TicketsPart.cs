using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Tickets;
using Uar.Portal.Importing.Portal.Requests;

namespace Uar.Portal.Importing.Portal;

internal sealed class TicketsPart(UarDb db, ImportRun run, ImportedAccounts accounts) : IPortalPart
{
    private const string Tickets = "SupportTicket";

    public int Order => 100;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(Tickets, ct))
        {
            var requestIds = await db.Requests.Among(request => request.Id, rows.Values("relatedRequestId"))
                .Select(request => request.Id).ToHashSetAsync(ct);
            foreach (var row in rows)
            {
                db.Tickets.Add(TicketOf(row, await OwnerOfAsync(row, ct), requestIds));
            }
        }

        await foreach (var rows in portal.NewRowsAsync("TicketResponse", ct))
        {
            foreach (var (row, ticket) in rows.Under("ticketId", await TicketsOfAsync(rows, ct), "ticket"))
            {
                ticket.AwaitsStaff = !row.Flag("isStaff");
                db.TicketReplies.Add(new TicketReply
                {
                    Id = row.Id,
                    TicketId = ticket.Id,
                    Message = row.Text("message"),
                    Author = row.Actor("author"),
                    AuthorName = NameOf(row.Actor("author")),
                    IsStaff = row.Flag("isStaff"),
                    At = row.CreatedAt,
                });
            }
        }

        await foreach (var rows in portal.NewRowsAsync("TicketStatusLog", ct))
        {
            db.TicketStatusChanges.AddRange(
                rows.Under("ticketId", await TicketsOfAsync(rows, ct), "ticket").Select(each => ChangeOf(each.Row)));
        }
    }

    private Task<Dictionary<string, Ticket>> TicketsOfAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct) =>
        db.Tickets.Among(ticket => ticket.Id, rows.Values("ticketId")).ToDictionaryAsync(ticket => ticket.Id, ct);

    private string NameOf(string username) => accounts.Find(username)?.Name ?? username;

    /// <summary>
    /// The ticket owner's account; null if the username may have been reused, because the account and its requests are newer than the
    /// ticket.
    /// </summary>
    private async Task<DirectoryAccount?> OwnerOfAsync(PortalRow row, CancellationToken ct)
    {
        var (entry, openedAt) = (accounts.Find(row.Key("username")), row.CreatedAt);
        var isNewcomer = entry?.CreatedAt > openedAt + RequestAccountMatcher.Slack
            && !await db.Requests.AnyAsync(request => request.Account!.DirectoryId == entry.Id && request.CreatedAt <= openedAt, ct);
        return isNewcomer ? null : entry;
    }

    private Ticket TicketOf(PortalRow row, DirectoryAccount? owner, HashSet<string> requestIds)
    {
        var (username, status) = (row.Key("username"), row.Key("status"));
        var (name, email) = (owner?.Name ?? username, owner?.Email);
        return new Ticket
        {
            Id = row.Id,
            Subject = row.TextOrNull("subject") ?? "(no subject)",
            Body = row.Text("body"),
            Category = row.TextOrNull("category"),
            Severity = row.Lower("severity"),
            Status = TicketStatus.All.Contains(status) ? status : run.Report.Unknown(Tickets, row, "status", TicketStatus.Open),
            Username = username,
            OwnerId = owner is null ? null : accounts.PersonOf(owner),
            OwnerName = name,
            OwnerEmail = email,
            RequestId = run.Report.Reference(Tickets, row, "relatedRequestId", requestIds),
            SearchText = string.Join('\n', row.Text("subject"), row.Text("body"), name, email).ToLowerInvariant(),
            CreatedAt = row.CreatedAt,
            UpdatedAt = row.UpdatedAt,
            ClosedAt = row.TimeOrNull("closedAt"),
            ClosedBy = row.Lower("closedBy"),
        };
    }

    private TicketStatusChange ChangeOf(PortalRow row) => new()
    {
        Id = row.Id,
        TicketId = row.Text("ticketId"),
        OldStatus = row.TextOrNull("oldStatus"),
        NewStatus = row.Text("newStatus"),
        Author = row.Actor("changedBy"),
        AuthorName = NameOf(row.Actor("changedBy")),
        IsStaff = row.Flag("isStaff"),
        At = row.CreatedAt,
    };
}
