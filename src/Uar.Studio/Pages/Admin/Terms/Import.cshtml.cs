using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Bulk.TermImports;
using Uar.Core.Platform.Authorization;
using Uar.Studio.Staff.Rosters;

namespace Uar.Studio.Pages.Admin.Terms;

public sealed class ImportModel(AddTerms add) : RosterPage(TermRoster.Kind, Target.All(Kinds.Term))
{
    public override RosterConfirmation Confirmation =>
        new("Add", $"Add {RosterText.Count(Ready, "term")}", "Grants and open renewals move with the dates.");

    public async Task<IActionResult> OnPostAddAsync(bool confirm, CancellationToken ct)
    {
        var moved = await add.RunAsync([.. (await ConfirmedAsync(ct)).Roster.Accepted.Select(TermRoster.InputOf)], confirm, ct);
        var grants = moved == 0 ? null : $", and {RosterText.Count(moved, "grant")} moved to the new dates";
        return RedirectWithNotice("/admin/terms", $"{RosterText.Count(Ready, "term")} added{grants}.");
    }

    protected override Task CheckAsync(IReadOnlyList<RosterRow> rows, CancellationToken ct) => add.PreviewAsync(Posted!.Roster, ct);
}
