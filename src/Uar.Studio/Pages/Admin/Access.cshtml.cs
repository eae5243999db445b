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

public sealed class AccessModel(ListGrants listGrants, ListResources listResources, RevokeGrant revoke, Gate gate) : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public string Resource => Request.Query["resource"].ToString();

    /// <summary>This page with its filters.</summary>
    public string Address => $"/admin/access{Request.QueryString}";

    public Paged<GrantView> Grants { get; private set; } = null!;

    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    public bool MayViewPeople { get; private set; }

    public async Task<IActionResult> OnPostAsync([FromForm] string? grant, [FromForm] string? reason, CancellationToken ct)
    {
        await revoke.RunAsync(grant ?? "", UserText.Required(reason, "reason", 2000, "Give a reason. They read it in their mail."), ct);
        return RedirectWithNotice(Address, "The access is revoked, and its holder is told.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Grants = await listGrants.RunAsync(
            new GrantFilter(Resource: Resource, Search: Search, Scheduled: true), Paging with { SortBy = "until", SortOrder = "asc" }, ct);
        MayViewPeople = await gate.AllowsAsync(Actions.View, Target.All(Kinds.Person), ct);
        var resources = await listResources.RunAsync(new Paging(SortBy: "name"), ct);
        Resources = [new("", "Any resource"), .. resources.Items.Select(resource => new Choice(resource.Key, resource.Name))];
    }
}
