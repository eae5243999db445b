using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class AccessModel(ListGrants listGrants, ListResources listResources, Gate gate) : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public string Resource => Request.Query["resource"].ToString();

    public Paged<GrantView> Grants { get; private set; } = null!;

    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    public bool MayViewPeople { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Grants = await listGrants.RunAsync(
            new GrantFilter(Resource: Resource, Search: Search, Scheduled: true),
            Paging.WithCappedCount() with { SortBy = "until", SortOrder = "asc" }, ct);
        MayViewPeople = await gate.AllowsAsync(Actions.View, Target.All(Kinds.Person), ct);
        Resources = await listResources.ChoicesAsync("Any resource", ct);
    }
}
