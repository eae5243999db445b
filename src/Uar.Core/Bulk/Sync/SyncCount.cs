namespace Uar.Core.Bulk.Sync;

/// <summary>How many of a run's rows have one action, and how many of those give VPN access. A stored format.</summary>
internal sealed record SyncCount(string RunId, SyncAction Action, int People, int Vpn)
{
    public static IQueryable<SyncCount> Of(IQueryable<SyncRow> rows) => rows.GroupBy(row => new { row.RunId, row.Action })
        .Select(same => new SyncCount(same.Key.RunId, same.Key.Action, same.Count(), same.Count(row => row.GivesVpn)));
}
