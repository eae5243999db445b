using System.Linq.Expressions;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Storage;

/// <summary>What a list can be sorted by. The first key is the default, and breaks ties.</summary>
public sealed class SortKeys<T> : OrderedDictionary<string, Expression<Func<T, object?>>>;

/// <summary>The order that a caller asks for.</summary>
internal sealed class Sorting<T>
{
    /// <summary>The final tie-breaker, which keeps paging stable when sort keys are equal. Null for rows without a stored id.</summary>
    private static readonly Expression<Func<T, object?>>? Id =
        typeof(T).GetProperty("Id") is { CanWrite: true } id && Expression.Parameter(typeof(T)) is var row
            ? Expression.Lambda<Func<T, object?>>(Expression.Convert(Expression.Property(row, id), typeof(object)), row)
            : null;

    private readonly Expression<Func<T, object?>> _key;
    private readonly List<Expression<Func<T, object?>>> _ties;
    private readonly bool _ascends;

    public Sorting(SortKeys<T> keys, string? sortBy, string? sortOrder)
    {
        var first = keys.GetAt(0).Value;
        _key = string.IsNullOrEmpty(sortBy) ? first : keys.GetValueOrDefault(sortBy)
            ?? throw RefusalException.Invalid("sortBy", $"sortBy must be one of: {string.Join(", ", keys.Keys)}.");
        _ties = [.. new[] { first, Id }.OfType<Expression<Func<T, object?>>>().Where(tie => tie != _key)];
        _ascends = sortOrder switch
        {
            "asc" => true,
            "desc" or "" or null => false,
            _ => throw RefusalException.Invalid("sortOrder", "sortOrder must be asc or desc."),
        };
    }

    public IQueryable<T> Sort(IQueryable<T> rows) => Sort(rows, [_key, .. _ties]);

    /// <summary>
    /// The sorted rows in consecutive parts, each of which an index can put in order. In one query, a key that is computed, or has only a
    /// few values, would make the database sort all rows for each page.
    /// </summary>
    /// <param name="groups">For a key with few values: a filter for each value, in ascending order.</param>
    public List<IQueryable<T>> Split(IQueryable<T> rows, IEnumerable<Expression<Func<T, bool>>>? groups)
    {
        List<IQueryable<T>> parts = _key.Body switch
        {
            _ when _ties is [] => [Sort(rows)],
            UnaryExpression { Operand: BinaryExpression { NodeType: ExpressionType.Coalesce, Left: var end } missing }
                when missing.Right is MemberExpression { Member.Name: nameof(Paging.Never) } =>
            [
                Sort(
                    rows.Where(OfRow<bool>(Expression.NotEqual(end, Expression.Constant(null)))),
                    [OfRow<object?>(Expression.Convert(end, typeof(object))), .. _ties]),
                Sort(rows.Where(OfRow<bool>(Expression.Equal(end, Expression.Constant(null)))), _ties),
            ],
            _ when groups is not null => [.. groups.Select(group => Sort(rows.Where(group), _ties))],
            _ => [Sort(rows)],
        };
        return _ascends ? parts : [.. parts.AsEnumerable().Reverse()];
    }

    private Expression<Func<T, TValue>> OfRow<TValue>(Expression body) => Expression.Lambda<Func<T, TValue>>(body, _key.Parameters);

    private IOrderedQueryable<T> Sort(IQueryable<T> rows, List<Expression<Func<T, object?>>> keys) => _ascends
        ? keys.Skip(1).Aggregate(rows.OrderBy(keys[0]), Queryable.ThenBy)
        : keys.Skip(1).Aggregate(rows.OrderByDescending(keys[0]), Queryable.ThenByDescending);
}
