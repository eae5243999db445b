using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Policies;

public static class Prerequisites
{
    /// <summary>Sorts resources that are given together, so that prerequisites come first. The order is otherwise kept.</summary>
    public static async Task<List<T>> PrerequisitesFirstAsync<T>(this UarDb db, List<T> items, Func<T, string> keyOf, CancellationToken ct)
    {
        var resources = await db.Resources.Among(resource => resource.Key, [.. items.Select(keyOf).Distinct()]).ToListAsync(ct);
        int DepthOf(string key, int most) => most == 0 ? 0
            : resources.Find(resource => resource.Key == key)?.Prerequisites.Max(other => (int?)DepthOf(other, most - 1) + 1) ?? 0;
        return [.. items.OrderBy(item => DepthOf(keyOf(item), resources.Count))];
    }
}
