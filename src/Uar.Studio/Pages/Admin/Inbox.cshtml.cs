using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Incidents;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class InboxModel(ListTasks listTasks, ListIncidents listIncidents, ListRequests listRequests, Gate gate) : StudioPage
{
    private static readonly Paging CountOnly = new(PageSize: 1);

    /// <summary>True on the list of tasks that are addressed to others, and that the caller could answer for them.</summary>
    public bool ForOthers => Request.Query["for"] == "others";

    public Paged<TaskSummary> Tasks => ForOthers ? Others : Own;

    public Paged<TaskSummary> Own { get; private set; } = null!;

    public Paged<TaskSummary> Others { get; private set; } = null!;

    public int OpenIncidents { get; private set; }

    /// <summary>True for an admin, until the first request has come.</summary>
    public bool IsNewSite { get; private set; }

    public IActionResult OnGet(string? tab) => PortalPaths.Tabs.TryGetValue(tab ?? "", out var path) ? LocalRedirect(path) : Page();

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var shown = Paging with { SortBy = "openedAt", SortOrder = "asc" };
        Own = await listTasks.RunAsync(null, addressedToCaller: true, (ForOthers ? CountOnly : shown).WithCappedCount(), ct);
        Others = await listTasks.RunAsync(null, addressedToCaller: false, (ForOthers ? shown : CountOnly).WithCappedCount(), ct);
        if (await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Incident), ct))
        {
            OpenIncidents = (await listIncidents.RunAsync(closed: false, requestId: null, CountOnly, ct)).Total;
            IsNewSite = Own.Total + Others.Total == 0 && !await listRequests.HasAnyAsync(ct);
        }
    }
}
