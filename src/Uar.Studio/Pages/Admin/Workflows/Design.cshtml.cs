using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Definitions;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Workflows;

/// <summary>The frame of the designer, whose script reads and saves through the API.</summary>
public sealed class DesignModel(Drafts drafts, Gate gate) : StudioPage
{
    public string Key => (string)RouteData.Values["key"]!;

    public bool MayEdit { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await drafts.OpenAsync(Key, ct);
        MayEdit = await gate.AllowsAsync(Actions.Publish, new Target(Kinds.Workflow, Key), ct);
    }
}
