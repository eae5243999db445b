using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// The rows that belong to a key, such as a person's grants. A step that is about many keys preloads them with one query, and the code
/// that it then runs for each key finds them without a query of its own.
/// </summary>
/// <param name="owner">For rows that only change together with the row of that key: see <see cref="UarDb.LoadOnceAsync"/>.</param>
internal sealed class RowsByKey<TRow>(
    Expression<Func<UarDb, IQueryable<TRow>>> rows, Expression<Func<TRow, string?>> key, Func<UarDb, string, EntityState>? owner = null)
    where TRow : class
{
    private readonly Lazy<Func<TRow, string?>> _keyOf = new(key.Compile);
    private readonly CompiledQuery<string, TRow> _ofOneKey = Query<string>(rows, key, value => Expression.Equal(key.Body, value));

    private readonly CompiledQuery<List<string>, TRow> _ofManyKeys =
        Query<List<string>>(rows, key, values => Lookups.IsAmong(key.Body, values));

    /// <summary>The stored rows with any of these keys, read afresh. It is <see cref="Lookups.Among"/>, compiled.</summary>
    public Task<List<TRow>> ReadAsync(UarDb db, IEnumerable<string> values, CancellationToken ct) => values.Distinct().ToList() switch
    {
        [] => Task.FromResult(new List<TRow>()),
        [var only] => _ofOneKey.ListAsync(db, only, ct),
        var many => _ofManyKeys.ListAsync(db, many, ct),
    };

    /// <summary>The rows with this key, including those that the step has added but not yet saved.</summary>
    public async Task<List<TRow>> OfAsync(UarDb db, string value, CancellationToken ct)
    {
        await db.LoadOnceAsync((this, value), owner?.Invoke(db, value) ?? EntityState.Detached, () => ReadAsync(db, [value], ct));
        return db.Tracked<TRow>().FindAll(row => _keyOf.Value(row) == value);
    }

    public bool IsPreloaded(UarDb db, string value) => db.Preloaded.Contains((this, value));

    /// <summary>
    /// Loads the rows of many keys in one query, for the rest of the step. First load the rows whose revision guards these, such as the
    /// people before their grants.
    /// </summary>
    public async Task PreloadAsync(UarDb db, IEnumerable<string> values, CancellationToken ct)
    {
        // A single key is loaded only if it turns out to be needed.
        if (values.Distinct().Where(value => !IsPreloaded(db, value)).ToList() is { Count: > 1 } fresh)
        {
            await ReadAsync(db, fresh, ct);
            db.Preloaded.UnionWith(fresh.Select(value => ((object)this, value)));
        }
    }

    private static CompiledQuery<TKey, TRow> Query<TKey>(
        Expression<Func<UarDb, IQueryable<TRow>>> rows, Expression<Func<TRow, string?>> key, Func<ParameterExpression, Expression> matches)
    {
        var value = Expression.Parameter(typeof(TKey), "key");
        var hasKey = Expression.Lambda<Func<TRow, bool>>(matches(value), key.Parameters);
        var query = Expression.Call(typeof(Queryable), nameof(Queryable.Where), [typeof(TRow)], rows.Body, Expression.Quote(hasKey));
        return new(Expression.Lambda<Func<UarDb, TKey, IQueryable<TRow>>>(query, rows.Parameters[0], value));
    }
}
