using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Site.Tickets;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Support;

public sealed class DetailsModel(ViewTicket view, ReplyToTicket reply, SetTicketStatus setStatus) : StudioPage
{
    [FromRoute]
    public string Id { get; set; } = "";

    public TicketView View { get; private set; } = null!;

    public string Address => $"{ListModel.Address}/{Uri.EscapeDataString(Id)}";

    public IEnumerable<(string Status, string Label)> Moves => View.Ticket.Status switch
    {
        TicketStatus.Open => [(TicketStatus.InProgress, "Mark as in progress"), (TicketStatus.Closed, "Close ticket")],
        TicketStatus.InProgress => [(TicketStatus.Open, "Mark as open"), (TicketStatus.Closed, "Close ticket")],
        _ => [(TicketStatus.Open, "Reopen ticket")],
    };

    public async Task<IActionResult> OnPostReplyAsync(string? message, bool close, CancellationToken ct)
    {
        await reply.RunAsync(Id, message, close, ct);
        return RedirectWithNotice(Address, close ? "Your reply is sent, and the ticket is closed." : "Your reply is sent.");
    }

    public async Task<IActionResult> OnPostStatusAsync(string? status, string? message, CancellationToken ct)
    {
        if (!string.IsNullOrWhiteSpace(message))
        {
            throw RefusalException.Invalid("message", "Your reply is not sent yet. Send it, or clear it, and then change the status.");
        }

        var ticket = await setStatus.RunAsync(Id, status, ct);
        return RedirectWithNotice(Address, $"The ticket is now {TicketStatus.Describe(ticket.Status).ToLowerInvariant()}.");
    }

    protected override async Task LoadAsync(CancellationToken ct) => View = await view.RunAsync(Id, ct);
}
