using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// The rows that belong to a key, such as a person's grants. A step that is about many keys preloads them with one query, and the code
/// that it then runs for each key finds them without a query of its own.
/// </summary>
internal sealed class RowsByKey<TRow>(Expression<Func<UarDb, IQueryable<TRow>>> rows, Expression<Func<TRow, string?>> key)
    where TRow : class
{
    private readonly Lazy<Func<UarDb, IQueryable<TRow>>> _rows = new(() => rows.Compile(preferInterpretation: true));
    private readonly Lazy<Func<TRow, string?>> _keyOf = new(key.Compile);
    private readonly CompiledQuery<string, TRow> _ofOneKey = new(QueryOfOneKey(rows, key));

    /// <summary>The rows with this key, including those that the step has added but not yet saved.</summary>
    public async Task<List<TRow>> OfAsync(UarDb db, string value, CancellationToken ct)
    {
        if (!IsPreloaded(db, value))
        {
            await _ofOneKey.ListAsync(db, value, ct);
        }

        return db.Tracked<TRow>().FindAll(row => _keyOf.Value(row) == value);
    }

    public bool IsPreloaded(UarDb db, string value) => db.Preloaded.Contains((this, value));

    /// <summary>
    /// Loads the rows of many keys in one query, for the rest of the step. First load the rows whose revision guards these, such as the
    /// people before their grants.
    /// </summary>
    public async Task PreloadAsync(UarDb db, IEnumerable<string> values, CancellationToken ct)
    {
        // For one key, the compiled query is the cheaper one.
        if (values.Distinct().Where(value => !IsPreloaded(db, value)).ToList() is { Count: > 1 } fresh)
        {
            await _rows.Value(db).Among(key, fresh).LoadAsync(ct);
            db.Preloaded.UnionWith(fresh.Select(value => ((object)this, value)));
        }
    }

    private static Expression<Func<UarDb, string, IQueryable<TRow>>> QueryOfOneKey(
        Expression<Func<UarDb, IQueryable<TRow>>> rows, Expression<Func<TRow, string?>> key)
    {
        var value = Expression.Parameter(typeof(string), "key");
        var hasKey = Expression.Lambda<Func<TRow, bool>>(Expression.Equal(key.Body, value), key.Parameters);
        var query = Expression.Call(typeof(Queryable), nameof(Queryable.Where), [typeof(TRow)], rows.Body, Expression.Quote(hasKey));
        return Expression.Lambda<Func<UarDb, string, IQueryable<TRow>>>(query, rows.Parameters[0], value);
    }
}
