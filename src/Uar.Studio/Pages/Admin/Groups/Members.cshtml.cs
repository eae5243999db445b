using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Groups;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Grants;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Groups;

public sealed class MembersModel(ViewGroups view, ChangeMembers change, Gate gate) : StudioPage
{
    public string Group => Request.Query["group"].ToString();

    public string Search => Request.Query["search"].ToString();

    /// <summary>This page's URL, with its filters.</summary>
    public string Address =>
        $"/admin/groups/members{QueryString.Create(Request.Query.Where(pair => pair.Key is not ("handler" or "remove")))}";

    public GroupMembers Found { get; private set; } = null!;

    public bool MayManage { get; private set; }

    /// <summary>The member whose removal the admin is asked to confirm.</summary>
    public MemberView? Leaving { get; private set; }

    /// <summary>What that removal would end. Null for a member without a grant.</summary>
    public EndingPlan? Plan { get; private set; }

    protected override string ChangedMeanwhile => "Their access has changed since the page was drawn, so nothing was done. Read it again.";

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

    protected internal override object? Edited(string part) => Plan?.Effects;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Found = await view.MembersAsync(Group, Search, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, new Target(Kinds.Group, Group), ct);
        Leaving = MayManage ? Found.Members.Items.FirstOrDefault(member => member.Account.Username == Request.Query["remove"]) : null;
        Plan = Leaving is null ? null : await view.PreviewRemovalAsync(Leaving, ct);
    }
}
