using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Insight.Users;

/// <param name="State">A key from <see cref="ViewSyncStatus.States"/>. The filters after it are <c>yes</c> or <c>no</c>.</param>
public sealed record SyncFilter(
    string? Search = null, string? State = null, string? Issues = null, string? Account = null, string? Vpn = null, string? Request = null);

public sealed record SyncTotals(
    IReadOnlyDictionary<SyncState, int> ByState, int WithIssues, int WithAccount, int WithVpn, int WithRequest, int Adopted)
{
    public int All => ByState.Values.Sum();
}

/// <summary>How far the directory, the VPN records and the requests agree on each person, as of the latest reading.</summary>
[Scoped]
public sealed class ViewSyncStatus(UserListAccess access, CsvExport export, SiteSettings site)
{
    public static readonly IReadOnlyList<(SyncState State, string Key, string Label)> States =
    [
        (SyncState.FullySynced, "complete", "In all three"),
        (SyncState.PartialSync, "partial", "In two"),
        (SyncState.DirectoryOnly, "directory-only", "Directory only"),
        (SyncState.VpnOnly, "vpn-only", "VPN only"),
        (SyncState.RequestOnly, "request-only", "Request only"),
        (SyncState.Orphaned, "orphaned", "Account gone"),
    ];

    private static readonly SortKeys<ListedUser> SortKeys = new()
    {
        ["username"] = user => user.Username,
        ["name"] = user => user.Name,
        ["state"] = user => user.State,
        ["issues"] = user => user.HasIssues,
    };

    private static readonly CsvColumns<ListedUser> Columns = new()
    {
        ["Identifier"] = user => user.Username,
        ["Name"] = user => user.Name,
        ["Email"] = user => user.Email,
        ["Sync Status"] = user => Describe(user.State),
        ["Has AD"] = user => YesOrNo(user.HasAccount),
        ["AD Username"] = user => user.HasAccount ? user.Username : null,
        ["Has VPN"] = user => YesOrNo(user.HasVpn),
        ["VPN Username"] = user => user.VpnUsername,
        ["VPN Portal"] = user => user.VpnPortal,
        ["Has Request"] = user => YesOrNo(user.HasRequest),
        ["Request Status"] = user => user.RequestStatus is { } status ? RequestStatus.Describe(status) : null,
        ["Sync Issues"] = user => string.Join("; ", user.Issues),
        ["Last Sync"] = user => user.AdoptedAt,
    };

    public static string Describe(SyncState state) => States.Single(each => each.State == state).Label;

    public async Task<SyncTotals> TotalsAsync(CancellationToken ct)
    {
        var kinds = await (await access.SearchAsync(search: null, ct))
            .GroupBy(user => new { user.State, user.HasIssues, user.HasAccount, user.HasVpn, user.HasRequest })
            .Select(same => new { Kind = same.Key, Count = same.Count(), Adopted = same.Count(user => user.AdoptedBySync != null) })
            .ToListAsync(ct);
        return new SyncTotals(
            States.ToDictionary(each => each.State, each => kinds.Where(same => same.Kind.State == each.State).Sum(same => same.Count)),
            kinds.Where(same => same.Kind.HasIssues).Sum(same => same.Count),
            kinds.Where(same => same.Kind.HasAccount).Sum(same => same.Count),
            kinds.Where(same => same.Kind.HasVpn).Sum(same => same.Count),
            kinds.Where(same => same.Kind.HasRequest).Sum(same => same.Count),
            kinds.Sum(same => same.Adopted));
    }

    public async Task<Paged<ListedUser>> PageAsync(SyncFilter filter, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync(await QueryAsync(filter, ct), SortKeys, ct);

    /// <summary>Streams all matching users, ordered by username.</summary>
    public async Task<IAsyncEnumerable<ListedUser>> AllAsync(SyncFilter filter, CancellationToken ct) =>
        (await QueryAsync(filter, ct)).OrderBy(user => user.Username).AsAsyncEnumerable();

    public async Task<CsvFile> ExportAsync(SyncFilter filter, CancellationToken ct)
    {
        var day = site.LastDay((await access.StateAsync(ct)).RequireSound());
        return await export.WriteAsync($"account-sync-status-{day:O}", Target.All(Kinds.Account), Columns, await AllAsync(filter, ct), ct);
    }

    private static string YesOrNo(bool value) => value ? "Yes" : "No";

    private static bool? Wish(string? text, string field) => text switch
    {
        null or "" => null,
        "yes" => true,
        "no" => false,
        _ => throw RefusalException.Invalid(field, $"{field} must be yes or no."),
    };

    private async Task<IQueryable<ListedUser>> QueryAsync(SyncFilter filter, CancellationToken ct)
    {
        var users = await access.SearchAsync(filter.Search, ct);
        if (!string.IsNullOrEmpty(filter.State))
        {
            var state = States.Where(each => each.Key == filter.State).Select(each => (SyncState?)each.State).SingleOrDefault()
                ?? throw RefusalException.Invalid("state", $"state must be one of: {string.Join(", ", States.Select(each => each.Key))}.");
            users = users.Where(user => user.State == state);
        }

        users = Wish(filter.Issues, "issues") is { } issues ? users.Where(user => user.HasIssues == issues) : users;
        users = Wish(filter.Account, "account") is { } account ? users.Where(user => user.HasAccount == account) : users;
        users = Wish(filter.Vpn, "vpn") is { } vpn ? users.Where(user => user.HasVpn == vpn) : users;
        return Wish(filter.Request, "request") is { } request ? users.Where(user => user.HasRequest == request) : users;
    }
}
