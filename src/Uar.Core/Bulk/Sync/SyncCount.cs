using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Bulk.Sync;

/// <summary>How many of a run's rows have one action, and how many of those give VPN access. A stored format.</summary>
internal sealed record SyncCount(string RunId, SyncAction Action, int People, int Vpn)
{
    public static async Task<List<SyncCount>> OfAsync(IQueryable<SyncRow> rows, CancellationToken ct)
    {
        var byState = await rows.GroupBy(row => new { row.BatchId, row.State })
            .Select(same => new { same.Key.BatchId, same.Key.State, People = same.Count(), Vpn = same.Count(row => row.GivesVpn) })
            .ToListAsync(ct);
        return
        [
            .. byState.GroupBy(each => (each.BatchId, Action: SyncRow.ActionOf(each.State)))
                .Select(
                    same => new SyncCount(same.Key.BatchId, same.Key.Action, same.Sum(each => each.People), same.Sum(each => each.Vpn))),
        ];
    }
}
