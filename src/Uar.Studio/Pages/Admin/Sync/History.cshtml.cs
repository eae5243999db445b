using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Pages.Admin.Batches;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Sync;

public sealed class HistoryModel(ViewBatches batches, StartSync start, Gate gate) : StudioPage
{
    public Paged<Batch> Runs { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct) =>
        LocalRedirect(BatchLooks.AddressOf(await start.RunAsync(new SyncOrder(IsDryRun: true), ct)));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Runs = await batches.ListAsync(new BatchFilter(Kind: "sync"), Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
    }
}
