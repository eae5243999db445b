using Uar.Core.Platform.Storage;
using Uar.Core.Site.Tickets;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Support;

public sealed class MineModel(ListTickets list) : UarPage
{
    public const string Address = "/support/tickets";

    public Paged<Ticket> Tickets { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct) => Tickets = await list.OwnAsync(Paging, ct);
}
