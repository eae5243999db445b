using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Resources;

public sealed class ListModel(ListResources listResources, ViewResourceForms viewForms, Gate gate) : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public Paged<ResourceView> Resources { get; private set; } = null!;

    public IReadOnlyList<ResourceForm> Forms { get; private set; } = [];

    public bool MayManage { get; private set; }

    /// <summary>The forms that nobody is shown, because they have no resource to give.</summary>
    public List<ResourceForm> IdleForms { get; private set; } = [];

    /// <summary>The keys of all resources. Loaded only if one of <see cref="IdleForms"/> names a resource.</summary>
    public HashSet<string> Keys { get; private set; } = [];

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Forms = await viewForms.RunAsync(ct);
        Resources = await listResources.RunAsync(Search, new Paging(Paging.Page, Paging.DefaultSize, "name"), ct);
        var inUse = await listResources.FormsInUseAsync(ct);
        IdleForms = [.. Forms.Where(form => !inUse.Contains(form.Process.Key))];
        Keys = IdleForms.Exists(form => form.NamedKey is not null)
            ? [.. (await listResources.NamesAsync(ct)).Select(each => each.Key)]
            : [];
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
    }
}
