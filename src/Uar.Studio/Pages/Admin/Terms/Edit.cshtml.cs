using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Terms;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Terms;

public sealed class EditModel(ListTerms list, SaveTerm save, DeleteTerm delete, Gate gate) : StudioPage
{
    public string Key => (string)RouteData.Values["key"]!;

    public TermView Term { get; private set; } = null!;

    public async Task<IActionResult> OnPostAsync(string? name, string? start, string? end, bool confirm, CancellationToken ct) =>
        RedirectWithNotice("/admin/terms", TermText.Saved(await save.RunAsync(Key, new(name ?? "", start ?? "", end ?? "", confirm), ct)));

    public async Task<IActionResult> OnPostDeleteAsync(bool confirm, CancellationToken ct)
    {
        await delete.RunAsync(Key, confirm, ct);
        return RedirectWithNotice("/admin/terms", "The term is deleted.");
    }

    protected internal override object? Edited(string part) => new { Term.Name, Term.Start, Term.End };

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Term, Key), ct);
        Term = await list.OneAsync(Key, ct) is { IsDefined: true } term ? term : throw RefusalException.NotFound("term");
    }
}
