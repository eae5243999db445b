using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.ScriptErrors;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class ScriptErrorsModel(ListScriptErrors list, ClearScriptErrors clear, Gate gate) : StudioPage
{
    public Paged<ScriptErrorView> Errors { get; private set; } = null!;

    public bool MayClear { get; private set; }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        await clear.RunAsync(ct);
        return RedirectWithNotice("/admin/script-errors", "The list is cleared.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Errors = await list.RunAsync(Paging, ct);
        MayClear = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Incident), ct);
    }
}
