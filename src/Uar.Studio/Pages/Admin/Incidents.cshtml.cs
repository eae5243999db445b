using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Incidents;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class IncidentsModel(ListIncidents listIncidents, RetryIncident retry, CancelIncident cancel, Gate gate) : StudioPage
{
    public bool Closed => Request.Query["show"] == "closed";

    public IncidentList Incidents { get; private set; } = null!;

    public int Total { get; private set; }

    /// <param name="requestId">Set when the button was on that request's page.</param>
    public async Task<IActionResult> OnPostRetryAsync(string? id, string? requestId, CancellationToken ct)
    {
        await retry.RunAsync(id ?? "", ct);
        return Back(requestId, "Trying again. The incident closes by itself once the step succeeds.");
    }

    public async Task<IActionResult> OnPostCancelAsync(string? id, string? requestId, CancellationToken ct)
    {
        await cancel.RunAsync(id ?? "", ct);
        return Back(requestId, "The incident is cancelled.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var found = await listIncidents.RunAsync(Closed, requestId: null, Paging, ct);
        var mayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Incident), ct);
        (Incidents, Total) = (new IncidentList(found.Items, mayManage, OnRequestPage: false), found.Total);
    }

    private LocalRedirectResult Back(string? requestId, string notice) =>
        RedirectWithNotice(requestId is null ? "/admin/incidents" : $"/admin/requests/{Uri.EscapeDataString(requestId)}", notice);
}
