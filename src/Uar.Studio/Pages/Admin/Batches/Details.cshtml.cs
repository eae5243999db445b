using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class DetailsModel(ViewBatches view, CancelBatch cancel, ResumeBatches resume, Gate gate, TimeProvider clock) : StudioPage
{
    public string Id => (string)RouteData.Values["id"]!;

    public string Address => $"{ListModel.Address}/{Uri.EscapeDataString(Id)}";

    public bool ShowsLog => Request.Query["show"] == "log";

    public BatchRowState? State => Enum.TryParse<BatchRowState>(Request.Query["state"], ignoreCase: true, out var state) ? state : null;

    public BatchProgress Progress { get; private set; } = null!;

    public Paged<BatchRow> Rows { get; private set; } = new([], 0);

    public Paged<BatchLogEntry> Log { get; private set; } = new([], 0);

    public bool MayManage { get; private set; }

    public bool IsStalled => Progress.Batch.IsStalledAt(clock.GetUtcNow());

    public async Task<IActionResult> OnPostCancelAsync(string? reason, CancellationToken ct)
    {
        await cancel.RunAsync(Id, reason, evenIfCompleted: true, ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostResumeAsync(CancellationToken ct)
    {
        await resume.RunAsync(ct);
        return LocalRedirect(Address);
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Progress = await view.ProgressAsync(Id, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Progress.Batch.Target, ct);
        if (ShowsLog)
        {
            Log = await view.LogAsync(Id, Paging, ct);
        }
        else
        {
            Rows = await view.RowsAsync(Id, State, Paging with { SortOrder = Paging.SortOrder ?? "asc" }, ct);
        }
    }
}
