using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Tickets;

/// <param name="Awaiting">Tickets that are not closed, and whose last message is the owner's.</param>
public sealed record TicketCounts(int Awaiting, int Open, int InProgress, int Closed)
{
    public int All => Open + InProgress + Closed;
}

[Scoped]
public sealed class ListTickets(UarDb db, Gate gate)
{
    private static readonly SortKeys<Ticket> SortKeys = new()
    {
        ["createdAt"] = ticket => ticket.CreatedAt,
        ["updatedAt"] = ticket => ticket.UpdatedAt,
        ["subject"] = ticket => ticket.Subject,
        ["username"] = ticket => ticket.Username,
        ["status"] = ticket => ticket.Status,
        ["severity"] = ticket => ticket.Severity == TicketSeverity.Critical ? 4
            : ticket.Severity == TicketSeverity.High ? 3
            : ticket.Severity == TicketSeverity.Medium ? 2
            : ticket.Severity == TicketSeverity.Low ? 1 : 0,
    };

    public async Task<Paged<Ticket>> OwnAsync(Paging paging, CancellationToken ct)
    {
        var person = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Ticket).With(Facts.Own, true), ct);
        var ids = person.Ids;
        var own = db.Tickets.Where(ticket => ids.Contains(ticket.OwnerId!));
        return await paging.ApplyAsync(own.AsNoTracking(), SortKeys, ct);
    }

    public async Task<Paged<Ticket>> AllAsync(TicketFilter filter, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync((await OpenAsync(ct)).Matching(filter), SortKeys, ct);

    /// <summary>The same page of tickets, with their replies and changes of status.</summary>
    public async Task<Paged<Ticket>> WithConversationsAsync(Paged<Ticket> page, CancellationToken ct)
    {
        var ids = page.Items.Select(ticket => ticket.Id).ToList();
        var whole = await db.Tickets.AsNoTracking().WithConversation()
            .Where(each => ids.Contains(each.Id)).ToDictionaryAsync(each => each.Id, ct);
        return page.Select(ticket => whole[ticket.Id]);
    }

    public async Task<TicketCounts> CountAsync(CancellationToken ct)
    {
        var groups = await (await OpenAsync(ct)).GroupBy(ticket => new { ticket.Status, ticket.AwaitsStaff })
            .Select(group => new { group.Key.Status, group.Key.AwaitsStaff, Count = group.Count() }).ToListAsync(ct);
        int Of(string status) => groups.Where(group => group.Status == status).Sum(group => group.Count);
        var awaiting = groups.Where(group => group.AwaitsStaff && group.Status != TicketStatus.Closed).Sum(group => group.Count);
        return new TicketCounts(awaiting, Of(TicketStatus.Open), Of(TicketStatus.InProgress), Of(TicketStatus.Closed));
    }

    public async Task<List<string>> CategoriesInUseAsync(CancellationToken ct) => await (await OpenAsync(ct))
        .Where(ticket => ticket.Category != null).Select(ticket => ticket.Category!)
        .Distinct().Order().Take(Paging.DefaultSize).ToListAsync(ct);

    internal async Task<IQueryable<Ticket>> OpenAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Ticket), ct);
        return db.Tickets.AsNoTracking();
    }
}
