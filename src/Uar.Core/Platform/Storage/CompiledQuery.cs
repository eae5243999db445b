using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// A compiled EF query for hot paths, which avoids building and hashing the expression at each call. It is compiled once per model, because
/// EF ties it to one and a process may use both kinds of database.
/// </summary>
internal sealed class CompiledQuery<TKey, TRow>(Expression<Func<UarDb, TKey, IQueryable<TRow>>> query)
{
    private readonly ConditionalWeakTable<IModel, Func<UarDb, TKey, IAsyncEnumerable<TRow>>> _byModel = [];

    /// <summary>Composes a further query over this one's rows. EF cannot translate a call to a helper method in a compiled query.</summary>
    public CompiledQuery<TKey, TOther> Then<TOther>(Expression<Func<UarDb, IQueryable<TRow>, IQueryable<TOther>>> next) =>
        new(Expression.Lambda<Func<UarDb, TKey, IQueryable<TOther>>>(
            new ReplacingExpressionVisitor(next.Parameters, [query.Parameters[0], query.Body]).Visit(next.Body), query.Parameters));

    public async Task<List<TRow>> ListAsync(UarDb db, TKey key, CancellationToken ct) => await Rows(db, key).ToListAsync(ct);

    /// <summary>Runs the query once for each key, so it suits only a few keys.</summary>
    public async Task<List<TRow>> ListForEachAsync(UarDb db, IEnumerable<TKey> keys, CancellationToken ct)
    {
        var rows = new List<TRow>();
        foreach (var key in keys)
        {
            rows.AddRange(await ListAsync(db, key, ct));
        }

        return rows;
    }

    /// <summary>The query itself should ask for no more than one row.</summary>
    public async Task<TRow?> FirstOrDefaultAsync(UarDb db, TKey key, CancellationToken ct) => await Rows(db, key).FirstOrDefaultAsync(ct);

    private IAsyncEnumerable<TRow> Rows(UarDb db, TKey key) =>
        _byModel.GetOrAdd(db.Model, static (_, query) => EF.CompileAsyncQuery(query), query)(db, key);
}

/// <inheritdoc cref="CompiledQuery{TKey, TRow}"/>
internal sealed class CompiledQuery<TKey, TOther, TRow>(Expression<Func<UarDb, TKey, TOther, IQueryable<TRow>>> query)
{
    private readonly ConditionalWeakTable<IModel, Func<UarDb, TKey, TOther, IAsyncEnumerable<TRow>>> _byModel = [];

    public async Task<List<TRow>> ListAsync(UarDb db, TKey key, TOther other, CancellationToken ct) =>
        await _byModel.GetOrAdd(db.Model, static (_, query) => EF.CompileAsyncQuery(query), query)(db, key, other).ToListAsync(ct);
}
