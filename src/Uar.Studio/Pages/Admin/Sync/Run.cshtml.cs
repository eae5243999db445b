using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Sync;

public sealed class RunModel(ViewSyncs syncs, StartSync start, EndSync end, Gate gate) : StudioPage
{
    public SyncReport Report { get; private set; } = null!;

    public Paged<SyncRow> Rows { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public string Address => $"{HistoryModel.Address}/{Uri.EscapeDataString(Id)}";

    public string Search => Request.Query["search"].ToString();

    public SyncAction? Result => Enum.TryParse<SyncAction>(Request.Query["result"], out var action) && Enum.IsDefined(action) ? action : null;

    private string Id => (string)RouteData.Values["id"]!;

    public async Task<IActionResult> OnPostApplyAsync(string? reason, string? until, CancellationToken ct) =>
        LocalRedirect($"{HistoryModel.Address}/{(await start.RunAsync(new SyncOrder(IsDryRun: false, reason, until, Id), ct)).Id}");

    public async Task<IActionResult> OnPostStopAsync(CancellationToken ct)
    {
        await end.StopAsync(Id, ct);
        return LocalRedirect(Address);
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Report = await syncs.OneAsync(Id, patience: TimeSpan.Zero, ct);
        Rows = await syncs.RowsAsync(Id, Result, Search, Paging with { SortOrder = Paging.SortOrder ?? "asc" }, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
        if (Report.Run.State == SyncRunState.Running && Refusal is null)
        {
            Response.Headers["Refresh"] = "2";
        }
    }
}
