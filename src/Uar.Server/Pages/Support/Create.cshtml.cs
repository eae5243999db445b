using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Site.Tickets;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Support;

public sealed class CreateModel(OpenTicket open, ListRequests requests, SiteSettings site) : UarPage
{
    public static IEnumerable<Choice> Severities =>
    [
        new("", "Choose…"),
        new(TicketSeverity.Low, "Low: a question or a wish"),
        new(TicketSeverity.Medium, "Medium: it hinders my work"),
        new(TicketSeverity.High, "High: I cannot work"),
        new(TicketSeverity.Critical, "Critical: many people cannot work"),
    ];

    public IReadOnlyList<Choice> Categories => [new("", "Choose…"), .. site.TicketCategories.Select(name => new Choice(name, name))];

    public IReadOnlyList<Choice> Requests { get; private set; } = [];

    public async Task<IActionResult> OnPostAsync(
        string? subject, string? body, string? category, string? severity, string? requestId, CancellationToken ct)
    {
        var ticket = await open.RunAsync(new NewTicket(subject, body, category, severity, requestId), ct);
        return RedirectWithNotice($"{MineModel.Address}/{ticket.Id}", $"Ticket {ticket.Number} is open. The answer will appear here.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await open.RequireAsync(ct);
        var own = await requests.RunAsync(new RequestFilter(OnlyOwn: true), new Paging(), ct);
        Requests =
        [
            new("", "None"),
            .. own.Items.Select(
                request => new Choice(request.Id, $"{request.ResourceName ?? request.Workflow}, {site.Format(request.CreatedAt)}")),
        ];
    }
}
