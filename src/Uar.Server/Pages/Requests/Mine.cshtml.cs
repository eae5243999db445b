using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Requests;

public sealed class MineModel(ListRequests list) : UarPage
{
    public Paged<RequestSummary> Requests { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct) =>
        Requests = await list.RunAsync(new RequestFilter(OnlyOwn: true), Paging, ct);
}
