using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

internal static class ChunkedLookup
{
    private const int ValuesAtATime = 500;

    /// <summary>Asks about a long list in parts, as a query takes only so many parameters.</summary>
    public static async Task<List<T>> LookUpAsync<T>(this IEnumerable<string> values, Func<List<string>, IQueryable<T>> query, CancellationToken ct)
    {
        var found = new List<T>();
        foreach (var some in values.Distinct().Chunk(ValuesAtATime))
        {
            found.AddRange(await query([.. some]).ToListAsync(ct));
        }

        return found;
    }
}
