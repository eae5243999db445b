using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Bulk.Users;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

public sealed class UserEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin").WithTags("Portal: directory");
        routes.MapGet("/users", ListAsync).WithSummary("List everyone with an account or a VPN record, as of the latest reading");
        routes.MapPost("/users/refresh", RefreshAsync).WithSummary("Read the directory again for the list of users and the sync status");
        routes.MapGet("/ad-search", FindAsync)
            .WithSummary("Look up the account with exactly this username").RenameFields(("username", "q"));
    }

    private static async Task<PortalUserList> ListAsync(
        [AsParameters] UserFilter filter, [AsParameters] Paging paging, UserListAccess access, ListUsers users, CancellationToken ct)
    {
        var readAt = (await access.StateAsync(ct)).RequireSound();
        if (paging == new Paging())
        {
            return new PortalUserList((await users.AllAsync(filter, ct)).Select(RowOf), readAt, Total: null);
        }

        var page = await users.PageAsync(filter, paging.ReadFromTheTop(), ct);
        return new PortalUserList(page.Items.Select(RowOf).ToAsyncEnumerable(), readAt, page.Total);
    }

    private static async Task<Accepted<Done>> RefreshAsync(RefreshUsers refresh, CancellationToken ct)
    {
        await refresh.RunAsync(ct);
        return TypedResults.Accepted("/api/admin/users", new Done("The directory is being read."));
    }

    private static async Task<AccountLookup> FindAsync(string? q, ViewUser users, CancellationToken ct) =>
        new(await users.FindAccountAsync(q, ct) is { } found
            ? [new FoundAccount(found.Username, found.Name, found.Email ?? "", found.Dn)]
            : []);

    private static PortalUser RowOf(ListedUser user) => new(
        user.Dn ?? "", user.Username, user.Name, user.Email, user.Description ?? "",
        user.Enabled, user.ExpiresAt, user.CreatedAt, user.Groups,
        user.RequestId, user.VpnState is { } state ? new UserVpnDetails(PortalStatus.Of(state), user.VpnPortal!) : null);

    private sealed record PortalUser(
        string Dn,
        string Username,
        string DisplayName,
        string Email,
        string Description,
        bool AccountEnabled,
        DateTimeOffset? AccountExpires,
        DateTimeOffset? WhenCreated,
        IReadOnlyList<string> MemberOf,
        string? AccessRequestId,
        UserVpnDetails? VpnDetails);

    private sealed record UserVpnDetails(string Status, string PortalType);

    /// <param name="Total">Only when a page was asked for.</param>
    private sealed record PortalUserList(IAsyncEnumerable<PortalUser> Users, DateTimeOffset ReadAt, int? Total);

    private sealed record FoundAccount(string Username, string DisplayName, string Email, string Dn);

    private sealed record AccountLookup(IReadOnlyList<FoundAccount> Data, bool Success = true);
}
