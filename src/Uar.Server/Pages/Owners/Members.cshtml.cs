using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Studio.Pages.Admin.Batches;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Owners;

public sealed class MembersModel(
    OwnedResources owned, ListGrants listGrants, GivenResources given, PlanMembers plan, StartBatch start) : UarPage
{
    [FromRoute]
    public string Key { get; set; } = "";

    public OwnedResource Owned { get; private set; } = null!;

    public List<RequestSummary> Waiting { get; private set; } = [];

    public Paged<GrantView> Grants { get; private set; } = null!;

    public bool MayAdd { get; private set; }

    public bool IsAdmin { get; private set; }

    /// <summary>Adds the typed people. If any of them cannot be added, nobody is, and the form is shown again for correction.</summary>
    public async Task<IActionResult> OnPostAddAsync(string? people, string? until, string? reason, CancellationToken ct)
    {
        var names = (people ?? "").Split(['\n', ',', ';'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var entries = names.Select((name, index) => MemberOrder.EntryOf(index + 1, name));
        var order = new MemberOrder(Key, [.. entries], until, reason) { Notifies = true };
        async Task<BatchPlan> PlanAsync()
        {
            var planned = await plan.RunAsync(order, ct);
            var faults = planned.Rows.Where(row => row.Error is not null).Take(5)
                .Select(row => $"“{names[row.Number - 1]}” cannot be added. {row.Error}").ToList();
            return faults is [] ? planned : throw RefusalException.Invalid("people", string.Join(' ', faults));
        }

        return LocalRedirect(BatchLooks.AddressOf(await start.RunAsync(PlanAsync, previewed: null, ct)));
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        (Owned, Waiting) = await owned.ShowAsync(Key, ct);
        var filter = new GrantFilter(Resource: Key, Search: Request.Query["search"], Scheduled: true);
        Grants = await listGrants.RunAsync(filter, Paging with { SortBy = "person", SortOrder = "asc" }, ct);
        IsAdmin = await given.IsAdminAsync(ct);
        MayAdd = IsAdmin || await given.OwnsAsync(Key, ct);
    }
}
