using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Pages.Admin.Vpn;

public sealed class ImportListModel(ViewVpnImports view, DeleteVpnImports delete) : VpnPage
{
    public ImportFilter Filter => new(
        Asked("search"), Asked("portal"), State: Named<ImportState>(Asked("state")), Expired: Asked("show") == "expired");

    public Paged<ImportSummary> Found { get; private set; } = null!;

    public int Current { get; private set; }

    public int Expired { get; private set; }

    public async Task<IActionResult> OnPostCleanUpAsync(CancellationToken ct) =>
        Deleted(await delete.ExpiredAsync(alsoUnfinished: true, ct));

    public async Task<IActionResult> OnPostClearAsync(CancellationToken ct) => Deleted(await delete.AllAsync(ct));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Found = await view.ListAsync(Filter, Paging, ct);
        Current = (await view.ListAsync(new ImportFilter(), new Paging(PageSize: 1), ct)).Total;
        Expired = (await view.ListAsync(new ImportFilter(Expired: true), new Paging(PageSize: 1), ct)).Total;
        await base.LoadAsync(ct);
    }

    private LocalRedirectResult Deleted(DeletedImports deleted) =>
        RedirectWithNotice(Imports, $"{VpnLooks.Count(deleted.Imports, "import")} deleted. The VPN records stay.");
}
