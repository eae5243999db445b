using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Jobs;

/// <summary>Joins the queries of all due work into one, so that an idle sweep costs one statement.</summary>
public sealed class DueRows
{
    private IQueryable<int>? _all;
    private int _work;

    /// <summary>The work is due when the query finds a row. Sort it by an indexed time, or PostgreSQL may read the whole table.</summary>
    public void Add<T>(IQueryable<T> rows)
    {
        var work = _work;
        var found = rows.Take(1).Select(_ => work);
        _all = _all?.Concat(found) ?? found;
    }

    /// <returns>The work that has something to do by that time, in its given order.</returns>
    internal static async Task<List<IDueWork>> FindAsync(List<IDueWork> all, DateTimeOffset by, CancellationToken ct)
    {
        var rows = new DueRows();
        for (; rows._work < all.Count; rows._work++)
        {
            all[rows._work].Watch(rows, by);
        }

        return [.. (await rows._all!.ToListAsync(ct)).Distinct().Order().Select(place => all[place])];
    }
}
