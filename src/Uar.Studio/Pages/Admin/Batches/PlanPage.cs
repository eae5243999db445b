using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Batches;

/// <summary>The base of the pages that start a batch without a roster. They preview the plan, and start only the previewed plan.</summary>
public abstract class PlanPage : StudioPage
{
    public BatchPlan? Plan { get; private set; }

    /// <summary>The label of the confirm button, given the number of rows that are ready.</summary>
    public abstract string Confirmation(int ready);

    public async Task OnPostAsync(CancellationToken ct) => Plan = await PlanAsync(ct);

    public async Task<IActionResult> OnPostStartAsync([FromServices] StartBatch start, CancellationToken ct) =>
        LocalRedirect(BatchLooks.AddressOf(await start.RunAsync(async () => Plan = await PlanAsync(ct), Typed("previewed"), ct)));

    protected abstract Task<BatchPlan> PlanAsync(CancellationToken ct);

    protected string Typed(string name) => Request.Typed()?[name].ToString() ?? "";
}
