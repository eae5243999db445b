using Uar.Core.Bulk.Groups;
using Uar.Core.Platform.Storage;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Groups;

public sealed class ListModel(ViewGroups view) : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public Paged<GroupView> Found { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct) => Found = await view.ListAsync(Search, Paging, ct);
}
