using Microsoft.AspNetCore.Mvc;
using Uar.Core.Authorization;
using Uar.Core.Incidents;
using Uar.Core.Storage;
using Uar.Core.Tasks;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class InboxModel(ListTasks listTasks, ListIncidents listIncidents, Gate gate) : StudioPage
{
    private static readonly Paging CountOnly = new(PageSize: 1);

    /// <summary>True on the list of tasks that are addressed to others, and that the caller could answer for them.</summary>
    public bool ForOthers => Request.Query["for"] == "others";

    public Paged<TaskSummary> Tasks { get; private set; } = null!;

    public int OwnCount { get; private set; }

    public int OthersCount { get; private set; }

    public int OpenIncidents { get; private set; }

    public IActionResult OnGet(string? tab) => PortalTabs.Paths.TryGetValue(tab ?? "", out var path) ? LocalRedirect(path) : Page();

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Tasks = await listTasks.RunAsync(null, addressedToCaller: !ForOthers, Paging with { SortBy = "openedAt", SortOrder = "asc" }, ct);
        var rest = await listTasks.RunAsync(null, addressedToCaller: ForOthers, CountOnly, ct);
        (OwnCount, OthersCount) = ForOthers ? (rest.Total, Tasks.Total) : (Tasks.Total, rest.Total);
        if (await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Incident), ct))
        {
            OpenIncidents = (await listIncidents.RunAsync(closed: false, requestId: null, CountOnly, ct)).Total;
        }
    }
}
