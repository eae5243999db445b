using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Authorization;
using Uar.Studio.Staff.Rosters;

namespace Uar.Studio.Pages.Admin.Vpn;

public sealed class ImportNewModel(StoreVpnImport store) : RosterPage(VpnRoster.Kind, Target.All(Kinds.Vpn))
{
    public override RosterConfirmation Confirmation => new(
        "Store", $"Store {RosterText.Count(Ready, "row")} for review", $"For the {Typed("portal")} portal. No record is made yet.");

    public override string Fingerprint => base.Fingerprint + Typed("portal");

    public async Task<IActionResult> OnPostStoreAsync(CancellationToken ct)
    {
        var list = await ConfirmedAsync(ct);
        var import = await store.RunAsync(Typed("portal"), list.File.Name, VpnRoster.EntriesOf(list.Roster), ct);
        return LocalRedirect($"{VpnPage.Imports}/{import.Id}");
    }

    protected override Task CheckAsync(IReadOnlyList<RosterRow> rows, CancellationToken ct) =>
        store.PreviewAsync(Typed("portal"), Posted!.Roster, ct);
}
