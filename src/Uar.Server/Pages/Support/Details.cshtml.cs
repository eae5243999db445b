using Microsoft.AspNetCore.Mvc;
using Uar.Core.Site.Tickets;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Support;

public sealed class DetailsModel(ViewTicket view, ReplyToTicket reply, SetTicketStatus setStatus) : UarPage
{
    [FromRoute]
    public string Id { get; set; } = "";

    public TicketView View { get; private set; } = null!;

    public string Address => $"{MineModel.Address}/{Uri.EscapeDataString(Id)}";

    public async Task<IActionResult> OnPostReplyAsync(string? message, CancellationToken ct)
    {
        await reply.RunAsync(Id, message, close: false, ct);
        return RedirectWithNotice(Address, "Your reply is sent.");
    }

    public async Task<IActionResult> OnPostStatusAsync(string? status, CancellationToken ct)
    {
        var ticket = await setStatus.RunAsync(Id, status, ct);
        return RedirectWithNotice(Address, $"The ticket is now {TicketStatus.Describe(ticket.Status).ToLowerInvariant()}.");
    }

    protected override async Task LoadAsync(CancellationToken ct) => View = await view.RunAsync(Id, ct);
}
