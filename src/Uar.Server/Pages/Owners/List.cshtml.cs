using Uar.Core.Processes.Catalogue;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Owners;

public sealed class ListModel(OwnedResources owned) : UarPage
{
    public List<OwnedResource> Resources { get; private set; } = [];

    protected override async Task LoadAsync(CancellationToken ct) => Resources = await owned.ListAsync(ct);
}
