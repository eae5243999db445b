using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Tickets;

namespace Uar.Portal.Api;

public sealed class TicketEndpoints : IEndpoints
{
    private const string Tag = "Portal: tickets";
    private const int MostTickets = 200;

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/support/tickets").WithTags(Tag).RenameFields(("requestId", "relatedRequestId"), ("pageSize", "limit"));
        routes.MapGet("", ListOwnAsync).WithSummary("List your own tickets, newest first");
        routes.MapPost("", OpenAsync).WithSummary("Open a ticket");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show a ticket with its conversation");
        routes.MapPatch("/{id}", SetStatusAsync).WithSummary("Close, reopen or take up a ticket");
        routes.MapGet("/{id}/responses", ListRepliesAsync).WithSummary("List a ticket's replies, oldest first");
        routes.MapPost("/{id}/responses", ReplyAsync).WithSummary("Reply to a ticket");
        api.MapGet("/admin/support/tickets", ListAllAsync).WithTags(Tag).RenameFields(("pageSize", "limit"))
            .WithSummary("List everyone's tickets, newest first");
    }

    private static async Task<TicketPage> ListOwnAsync(int? page, int? limit, ListTickets list, CancellationToken ct)
    {
        var paging = new Paging(page, Math.Min(limit ?? MostTickets, MostTickets));
        return PageOf(await list.WithConversationsAsync(await list.OwnAsync(paging, ct), ct), paging, open: null);
    }

    private static async Task<TicketPage> ListAllAsync([AsParameters] TicketQuery query, ListTickets list, CancellationToken ct)
    {
        var paging = new Paging(query.Page, Math.Min(query.Limit ?? Paging.DefaultSize, MostTickets), query.SortBy, query.SortOrder);
        var tickets = await list.AllAsync(new TicketFilter(query.Search, query.Status, query.Severity, query.Category), paging, ct);
        return PageOf(await list.WithConversationsAsync(tickets, ct), paging, (await list.CountAsync(ct)).Open);
    }

    private static async Task<Created<OpenedTicket>> OpenAsync(NewTicketBody body, OpenTicket open, CancellationToken ct)
    {
        var ticket = await open.RunAsync(new NewTicket(body.Subject, body.Body, body.Category, body.Severity, body.RelatedRequestId), ct);
        return TypedResults.Created($"/api/support/tickets/{ticket.Id}", new OpenedTicket("Your ticket is open.", ticket.Id, new(ticket)));
    }

    private static async Task<OneTicket> ShowAsync(string id, ViewTicket view, CancellationToken ct) =>
        new(new PortalTicket((await view.RunAsync(id, ct)).Ticket));

    private static async Task<OneTicket> SetStatusAsync(string id, TicketStatusBody body, SetTicketStatus set, CancellationToken ct) =>
        new(new PortalTicket(await set.RunAsync(id, body.Status, ct)));

    private static async Task<TicketResponses> ListRepliesAsync(string id, ViewTicket view, CancellationToken ct) =>
        new((await view.RunAsync(id, ct)).Ticket.Replies.Select(TicketResponse.Of));

    private static async Task<Created<SentResponse>> ReplyAsync(
        string id, TicketReplyBody body, ReplyToTicket reply, CancellationToken ct) =>
        TypedResults.Created(
            (string?)null,
            new SentResponse("Your reply is sent.", TicketResponse.Of(await reply.RunAsync(id, body.Message, close: false, ct))));

    private static TicketPage PageOf(Paged<Ticket> tickets, Paging paging, int? open)
    {
        var size = paging.PageSize!.Value;
        var pagination = new TicketPagination(paging.Page ?? 1, size, tickets.Total, (tickets.Total + size - 1) / size, open);
        return new TicketPage(tickets.Items.Select(ticket => new PortalTicket(ticket)), pagination);
    }

    private sealed record TicketQuery(
        int? Page, int? Limit, string? Search, string? Status, string? Severity, string? Category, string? SortBy, string? SortOrder);

    private sealed record NewTicketBody(
        string? Subject, string? Body, string? Category = null, string? Severity = null, string? RelatedRequestId = null);

    private sealed record TicketStatusBody(string? Status);

    private sealed record TicketReplyBody(string? Message);

    private sealed record TicketPage(IEnumerable<PortalTicket> Tickets, TicketPagination Pagination);

    private sealed record TicketPagination(int Page, int Limit, int Total, int TotalPages, int? OpenTickets);

    private sealed record OneTicket(PortalTicket Ticket);

    private sealed record OpenedTicket(string Message, string TicketId, PortalTicket Ticket);

    private sealed record TicketResponses(IEnumerable<TicketResponse> Responses);

    private sealed record SentResponse(string Message, TicketResponse Response);
}
