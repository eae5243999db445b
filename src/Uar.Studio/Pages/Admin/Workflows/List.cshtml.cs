using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Versions;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Workflows;

public sealed class ListModel(ViewOverview overview, Gate gate) : StudioPage
{
    public IReadOnlyList<WorkflowStanding> Workflows { get; private set; } = [];

    public bool MayPublish { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Workflows = await overview.RunAsync(ct);
        MayPublish = await gate.AllowsAsync(Actions.Publish, Target.All(Kinds.Workflow), ct);
    }
}
