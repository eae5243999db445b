using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Terms;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Terms;

public sealed class ListModel(ListTerms list, SaveTerm save, Gate gate) : StudioPage
{
    public Paged<TermView> Terms { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public async Task<IActionResult> OnPostAsync(string? name, string? start, string? end, bool confirm, CancellationToken ct) =>
        RedirectWithNotice("/admin/terms", TermText.Saved(await save.RunAsync(key: null, new TermInput(name, start, end, confirm), ct)));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Terms = await list.RunAsync(Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Term), ct);
    }
}
