using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Versions;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Workflows;

public sealed class MoveModel(MoveRequests move, ViewWorkflows workflows, Gate gate) : StudioPage
{
    [FromRoute]
    public string Key { get; set; } = "";

    [FromQuery]
    public int Skip { get; set; }

    public string Name { get; private set; } = "";

    public MovePreview Preview { get; private set; } = null!;

    public bool MayMove { get; private set; }

    public bool MayReadRequests { get; private set; }

    public string Home => $"/admin/workflows/{Uri.EscapeDataString(Key)}";

    public async Task<IActionResult> OnPostAsync(int version, string[] instanceIds, CancellationToken ct)
    {
        var (moved, stayed) = await move.RunAsync(Key, version, instanceIds, ct);
        var rest = stayed.Count == 0 ? "" : $" {stayed.Count} could not move any more: {stayed[0].Reasons[0]}";
        return RedirectWithNotice($"{Home}/move",
            $"Moved {moved.Count} {(moved.Count == 1 ? "request" : "requests")} to version {version}.{rest}");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Name = (await workflows.ShowAsync(Key, ct)).Name;
        Preview = await move.PreviewAsync(Key, Skip, ct);
        var allowed = await gate.AllowedAsync(
            [new Question(new Target(Kinds.Workflow, Key), Actions.Publish), new Question(Target.All(Kinds.Request), Actions.ViewAll)], ct);
        (MayMove, MayReadRequests) = (allowed[0].Count > 0, allowed[1].Count > 0);
    }
}
