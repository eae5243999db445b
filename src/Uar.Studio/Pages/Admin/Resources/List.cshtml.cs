using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Resources;

public sealed class ListModel(ListResources listResources, ViewResourceForms viewForms, Gate gate) : StudioPage
{
    public IReadOnlyList<ResourceView> Resources { get; private set; } = [];

    public IReadOnlyList<ResourceForm> Forms { get; private set; } = [];

    public bool MayManage { get; private set; }

    /// <summary>The forms that nobody is shown, because they have no resource to give.</summary>
    public IEnumerable<ResourceForm> IdleForms => Forms.Where(form => !Resources.Any(resource =>
        resource.Workflow == form.Process.Key));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Forms = await viewForms.RunAsync(ct);
        Resources = (await listResources.RunAsync(new Paging(SortBy: "name"), ct)).Items;
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
    }
}
