using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Groups;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Api;
using Uar.Core.Processes.Tasks;

namespace Uar.Portal.Api;

public sealed class GroupEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/groups").WithTags("Portal: groups").RenameFields(("search", "q"));
        routes.MapGet("", ListAsync).WithSummary("List the groups that a resource gives");
        routes.MapGet("/{groupName}/members", MembersAsync).WithSummary("List a group's direct members");
        routes.MapPost("/{groupName}/members", AddAsync)
            .WithSummary("Add a member, by a direct grant of this one group").Produces<MemberChanged>();
        routes.MapDelete("/{groupName}/members", RemoveAsync).WithSummary("Remove a member, and end every grant that gives them the group")
            .Produces<MemberChanged>();
    }

    private static async Task<GroupList> ListAsync(string? q, [AsParameters] PageQuery page, ViewGroups view, CancellationToken ct)
    {
        var found = await view.ListAsync(q, page.ToPaging(), ct);
        return new GroupList(
            found.Items.Select(
                group => new PortalGroup(group.Dn, group.Name, string.Join(", ", group.Resources.Select(resource => resource.Name)))),
            page.Count(found.Total));
    }

    private static async Task<MemberList> MembersAsync(
        string groupName, string? q, [AsParameters] PageQuery page, ViewGroups view, CancellationToken ct)
    {
        var found = (await view.MembersAsync(groupName, q, page.ToPaging(), ct)).Members;
        return new MemberList(
            found.Items.Select(member => new PortalMember(member.Account.Dn, member.Account.Username, member.Account.Name)),
            page.Count(found.Total));
    }

    private static async Task<JsonHttpResult<MemberChanged>> AddAsync(
        string groupName, NewMemberBody body, ChangeMembers change, CancellationToken ct) =>
        Answer(await change.AddAsync(
            groupName, body.Username, body.Reason ?? "Added to the group through the API", body.Resource, body.Until, ct));

    private static async Task<JsonHttpResult<MemberChanged>> RemoveAsync(
        string groupName, [FromBody] MemberBody body, ChangeMembers change, CancellationToken ct) =>
        Answer(await change.RemoveAsync(groupName, body.Username, body.Reason ?? "Removed from the group through the API", ct));

    private static JsonHttpResult<MemberChanged> Answer(LifecycleAction action) => TypedResults.Json(
        new MemberChanged(action.Status == LifecycleState.Completed, LifecycleText.Result(action), action.Id),
        statusCode: action.Status == LifecycleState.Completed ? StatusCodes.Status200OK : StatusCodes.Status202Accepted);

    private sealed record MemberBody(string? Username, string? Reason = null);

    private sealed record NewMemberBody(string? Username, string? Reason = null, string? Resource = null, string? Until = null);

    private sealed record MemberChanged(bool Success, string Message, string ActionId);

    private sealed record PortalGroup(string Dn, string Name, string Description);

    private sealed record GroupList(IEnumerable<PortalGroup> Groups, PageCount Pagination);

    private sealed record PortalMember(string Dn, string Username, string DisplayName);

    private sealed record MemberList(IEnumerable<PortalMember> Members, PageCount Pagination);
}
