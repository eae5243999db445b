using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

public static class Lookups
{
    private const int ValuesAtATime = 500;

    /// <summary>The entities whose <paramref name="key"/> is one of the values, sent as a single parameter.</summary>
    public static IQueryable<T> Among<T>(this IQueryable<T> entities, Expression<Func<T, string?>> key, List<string> values)
    {
        if (values is [var only])
        {
            // PostgreSQL plans a query with an array at each call, but caches the plan of a plain comparison.
            Expression<Func<string>> value = () => only;
            return entities.Where(Expression.Lambda<Func<T, bool>>(Expression.Equal(key.Body, value.Body), key.Parameters));
        }

        Expression<Func<List<string>>> parameter = () => EF.Parameter(values);
        return entities.Where(Expression.Lambda<Func<T, bool>>(IsAmong(key.Body, parameter.Body), key.Parameters));
    }

    /// <summary>It rules out null first, or EF would also look for rows without a key.</summary>
    internal static Expression IsAmong(Expression key, Expression values) => Expression.AndAlso(
        Expression.NotEqual(key, Expression.Constant(null, key.Type)),
        Expression.Call(values, nameof(List<string>.Contains), typeArguments: null, key));

    /// <summary>
    /// The different values of a column that leads an index. It hops from each to the next, where DISTINCT would read all rows.
    /// </summary>
    public static Task<List<string>> ValuesInUseAsync(this UarDb db, string table, string column, CancellationToken ct)
    {
        var query = $"""
            WITH RECURSIVE found(value) AS (
                SELECT min("{column}") FROM "{table}"
                UNION ALL
                SELECT (SELECT min("{column}") FROM "{table}" WHERE "{column}" > found.value) FROM found WHERE found.value IS NOT NULL)
            SELECT value AS "Value" FROM found WHERE value IS NOT NULL
            """;
        return db.Database.SqlQueryRaw<string>(query).ToListAsync(ct);
    }

    /// <summary>Runs the query over a long list of values in chunks, so that no statement runs for long.</summary>
    public static async Task<List<T>> LookUpAsync<T>(
        this IEnumerable<string> values, Func<List<string>, IQueryable<T>> query, CancellationToken ct)
    {
        var found = new List<T>();
        foreach (var some in values.Distinct().Chunk(ValuesAtATime))
        {
            found.AddRange(await query([.. some]).ToListAsync(ct));
        }

        return found;
    }
}
