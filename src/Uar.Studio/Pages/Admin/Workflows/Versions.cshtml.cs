using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Versions;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Workflows;

public sealed class VersionsModel(ViewWorkflows workflows, ViewOverview overview, RetireWorkflow retire, Gate gate) : StudioPage
{
    [FromRoute]
    public string Key { get; set; } = "";

    public WorkflowDetails Workflow { get; private set; } = null!;

    public WorkflowStanding Standing { get; private set; } = null!;

    public byte[] LatestFile { get; private set; } = [];

    public bool MayPublish { get; private set; }

    public string Home => $"/admin/workflows/{Uri.EscapeDataString(Key)}";

    public async Task<IActionResult> OnGetAsync(CancellationToken ct)
    {
        Standing = (await overview.RunAsync(ct)).FirstOrDefault(each => each.Key == Key)!;
        return Standing is { Version: 0 } ? LocalRedirect($"{Home}/design") : Page();
    }

    public async Task<IActionResult> OnPostAsync(bool retired, CancellationToken ct)
    {
        await retire.RunAsync(Key, retired, ct);
        return RedirectWithNotice(Home, retired ? "The workflow is retired." : "The workflow is in use again.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Workflow = await workflows.ShowAsync(Key, ct);
        Standing ??= (await overview.RunAsync(ct)).First(each => each.Key == Key);
        LatestFile = await workflows.FileAsync(Key, Workflow.Version, ct);
        MayPublish = await gate.AllowsAsync(Actions.Publish, new Target(Kinds.Workflow, Key), ct);
    }
}
