using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Communications;

public sealed class FindModel(ViewCommunications communications) : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public Paged<Addressee> Found { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct) =>
        Found = await communications.ListAsync(new RequestFilter(Search: Search), Paging, ct);
}
