using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class DetailsModel(
    ViewBatches view, CancelBatch cancel, ResumeBatches resume, ViewSyncs syncs, StartSync sync, Gate gate, TimeProvider clock) : StudioPage
{
    public string Id => (string)RouteData.Values["id"]!;

    public string Address => $"{BatchLooks.Address}/{Uri.EscapeDataString(Id)}";

    public bool ShowsLog => Request.Query["show"] == "log";

    public string Search => Request.Query["search"].ToString();

    public BatchRowState? State => UserText.Named<BatchRowState>(Request.Query["state"], "state");

    public BatchProgress Progress { get; private set; } = null!;

    /// <summary>Null unless the batch is a sync.</summary>
    public SyncReport? Sync { get; private set; }

    public Paged<BatchRow> Rows { get; private set; } = new([], 0);

    public Paged<BatchLogEntry> Log { get; private set; } = new([], 0);

    public bool MayManage { get; private set; }

    public bool IsForOwner => !MayManage && Progress.Batch is MemberBatch { IsByOwner: true };

    public bool IsStalled => Progress.Batch.IsStalledAt(clock.GetUtcNow());

    public async Task<IActionResult> OnPostStopAsync(CancellationToken ct)
    {
        await cancel.StopAsync(Id, reason: null, ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostUndoAsync(string? reason, CancellationToken ct)
    {
        await cancel.UndoAsync(Id, reason, evenIfCompleted: true, ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostResumeAsync(CancellationToken ct)
    {
        await resume.RunAsync(ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostApplyAsync(string? reason, string? until, CancellationToken ct) =>
        LocalRedirect(BatchLooks.AddressOf(await sync.RunAsync(new SyncOrder(IsDryRun: false, reason, until, Id), ct)));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Progress = await view.ProgressAsync(Id, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Progress.Batch.Target, ct);
        Sync = Progress.Batch is SyncRun ? await syncs.OneAsync(Id, ct) : null;
        if (ShowsLog)
        {
            Log = await view.LogAsync(Id, Paging, ct);
        }
        else
        {
            Rows = await view.RowsAsync(Id, State, Search, Paging, ct);
        }
    }
}
