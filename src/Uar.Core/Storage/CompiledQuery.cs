using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Uar.Core.Storage;

/// <summary>
/// For the queries of every request. It spares EF building and hashing the expression at each call. EF ties a compiled query to one
/// model, and a process may meet one for each kind of database.
/// </summary>
internal sealed class CompiledQuery<TKey, TRow>(Expression<Func<UarDb, TKey, IQueryable<TRow>>> query)
{
    private readonly ConditionalWeakTable<IModel, Func<UarDb, TKey, IAsyncEnumerable<TRow>>> _byModel = [];

    public async Task<List<TRow>> ListAsync(UarDb db, TKey key, CancellationToken ct) => await Rows(db, key).ToListAsync(ct);

    /// <summary>The query itself should ask for no more than one row.</summary>
    public async Task<TRow?> FirstOrDefaultAsync(UarDb db, TKey key, CancellationToken ct) => await Rows(db, key).FirstOrDefaultAsync(ct);

    private IAsyncEnumerable<TRow> Rows(UarDb db, TKey key) =>
        _byModel.GetOrAdd(db.Model, static (_, query) => EF.CompileAsyncQuery(query), query)(db, key);
}
