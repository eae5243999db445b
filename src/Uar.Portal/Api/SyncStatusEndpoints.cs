using Uar.Core.Bulk.Sync;
using Uar.Core.Bulk.Users;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

public sealed class SyncStatusEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api) => api.MapGet("/admin/sync-status", ShowAsync).WithTags("Portal: directory")
        .WithSummary("Show how far the directory, the VPN records and the requests agree on each person");

    private static async Task<SyncStatusAnswer> ShowAsync(
        [AsParameters] SyncFilter filter,
        [AsParameters] Paging paging,
        UserListAccess access,
        ViewSyncStatus status,
        ViewSyncs syncs,
        CancellationToken ct)
    {
        var readAt = (await access.StateAsync(ct)).RequireSound();
        var (totals, latest) = (await status.TotalsAsync(ct), await syncs.LatestAsync(dryRuns: false, ct));
        var page = paging == new Paging() ? null : await status.PageAsync(filter, paging.ReadFromTheTop(), ct);
        var (users, by) = (page?.Items.ToAsyncEnumerable() ?? await status.AllAsync(filter, ct), totals.ByState);
        var stats = new SyncStatusTotals(
            totals.All, by[SyncState.FullySynced], by[SyncState.PartialSync], by[SyncState.DirectoryOnly], by[SyncState.VpnOnly],
            by[SyncState.RequestOnly], by[SyncState.Orphaned], totals.WithIssues, totals.WithAccount, totals.WithVpn, totals.WithRequest,
            totals.Adopted);
        return new SyncStatusAnswer(users.Select(RowOf), latest is null ? null : PortalSync.Of(latest), stats, readAt, page?.Total);
    }

    private static string NameOf(SyncState state) => state switch
    {
        SyncState.FullySynced => "fully_synced",
        SyncState.PartialSync => "partial_sync",
        SyncState.DirectoryOnly => "ad_only",
        SyncState.VpnOnly => "vpn_only",
        SyncState.RequestOnly => "request_only",
        _ => "orphaned",
    };

    private static SyncStatusRow RowOf(ListedUser user) => new(
        user.Username, user.Name, user.Email,
        user.HasAccount, user.HasAccount ? user.Username : null, user.HasAccount ? user.Name : null, user.HasAccount ? user.Email : null,
        user.AdoptedAt, user.HasVpn, user.VpnUsername, user.VpnPortal,
        user.VpnState is { } vpn ? PortalStatus.Of(vpn) : null, user.VpnCreatedAt,
        user.HasRequest, user.RequestId, user.RequestStatus is { } status ? PortalStatus.Of(status) : null, user.RequestCreatedAt,
        user.IsManual, NameOf(user.State), user.Issues, user.AdoptedBySync, user.AdoptedBySync is not null);

    private sealed record SyncStatusRow(
        string Identifier,
        string Name,
        string Email,
        bool HasAdAccount,
        string? AdUsername,
        string? AdDisplayName,
        string? AdEmail,
        DateTimeOffset? AdSyncDate,
        bool HasVpnAccount,
        string? VpnUsername,
        string? VpnPortalType,
        string? VpnStatus,
        DateTimeOffset? VpnCreatedAt,
        bool HasAccessRequest,
        string? RequestId,
        string? RequestStatus,
        DateTimeOffset? RequestCreatedAt,
        bool IsManuallyAssigned,
        string SyncStatus,
        IReadOnlyList<string> SyncIssues,
        string? LastSyncId,
        bool WasAutoAssigned);

    private sealed record SyncStatusTotals(
        int Total,
        int FullySynced,
        int PartialSync,
        int AdOnly,
        int VpnOnly,
        int RequestOnly,
        int Orphaned,
        int WithIssues,
        int HasAd,
        int HasVpn,
        int HasRequest,
        int AutoAssigned);

    /// <param name="Total">How many match the filter; only when a page was asked for.</param>
    private sealed record SyncStatusAnswer(
        IAsyncEnumerable<SyncStatusRow> Accounts, PortalSync? LatestSync, SyncStatusTotals Stats, DateTimeOffset ReadAt, int? Total);
}
