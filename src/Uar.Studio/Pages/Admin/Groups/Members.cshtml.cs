using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Groups;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Groups;

public sealed class MembersModel(ViewGroups view, ChangeMembers change, Gate gate) : StudioPage
{
    public string Group => Request.Query["group"].ToString();

    public string Search => Request.Query["search"].ToString();

    /// <summary>This page with its filters.</summary>
    public string Address => $"/admin/groups/members{QueryString.Create(Request.Query.Where(pair => pair.Key != "handler"))}";

    public GroupMembers Found { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public IEnumerable<Choice> Resources =>
        [new("", "One that they hold, else the first"), .. Found.Group.Resources.Select(resource => new Choice(resource.Key, resource.Name))];

    public string Describe(Grant grant) => grant.OnlyGroups is { Count: 1 }
        ? "this group alone"
        : $"all of {Found.Group.Resources.FirstOrDefault(resource => resource.Key == grant.ResourceKey)?.Name ?? grant.ResourceKey}";

    public async Task<IActionResult> OnPostAddAsync(
        string? username, string? reason, string? resource, string? until, CancellationToken ct) =>
        RedirectWithNotice(Address, LifecycleText.Result(await change.AddAsync(Group, username, reason, resource, until, ct)));

    public async Task<IActionResult> OnPostRemoveAsync(string? member, string? reason, CancellationToken ct) =>
        RedirectWithNotice(Address, LifecycleText.Result(await change.RemoveAsync(Group, member, reason, ct)));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Found = await view.MembersAsync(Group, Search, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, new Target(Kinds.Group, Group), ct);
    }
}
