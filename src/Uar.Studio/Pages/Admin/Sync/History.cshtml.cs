using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Sync;

public sealed class HistoryModel(ViewSyncs syncs, StartSync start, Gate gate) : StudioPage
{
    public const string Address = "/admin/sync";

    public Paged<SyncReport> Runs { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public bool? DryRuns => bool.TryParse(Request.Query["dry"], out var dry) ? dry : null;

    /// <summary>Each run's rows are counted, so a page holds few.</summary>
    public Paging Window => Paging with { PageSize = 10 };

    public async Task<IActionResult> OnPostAsync(CancellationToken ct) =>
        LocalRedirect($"{Address}/{(await start.RunAsync(new SyncOrder(IsDryRun: true), ct)).Id}");

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Runs = await syncs.HistoryAsync(DryRuns, Window, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
    }
}
