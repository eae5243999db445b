using System.Linq.Expressions;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Storage;

public sealed record Paged<T>(IReadOnlyList<T> Items, int Total)
{
    /// <summary>True when the count stopped at <see cref="Total"/>, and there are more.</summary>
    [JsonIgnore]
    public bool IsCapped { get; init; }

    [JsonIgnore]
    public string TotalText => IsCapped ? FormattableString.Invariant($"{Total:N0}+") : FormattableString.Invariant($"{Total:N0}");

    public Paged<TOther> Select<TOther>(Func<T, TOther> map) => new([.. Items.Select(map)], Total) { IsCapped = IsCapped };
}

/// <summary>Which part of a list is wanted, in which order.</summary>
public sealed record Paging(int? Page = null, int? PageSize = null, string? SortBy = null, string? SortOrder = null)
{
    public const int DefaultSize = 50;
    public const int LargestSize = 500;
    private const int LastPage = 1_000_000;
    private const int MostCounted = 1000;

    /// <summary>What a missing end sorts as. The two databases disagree on where nulls go.</summary>
    public static readonly DateTimeOffset Never = new(9999, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>Where the count stops, unless the page ends later. Null counts all.</summary>
    private int? CountCap { get; init; }

    /// <param name="sortKeys">What <see cref="SortBy"/> may name. The first is the default, and breaks ties.</param>
    public Task<Paged<T>> ApplyAsync<T>(IQueryable<T> rows, SortKeys<T> sortKeys, CancellationToken ct) =>
        ApplyAsync(rows, () => Sort(rows, sortKeys), sortKeys.GetAt(0).Value, ct);

    /// <summary>For a list that has one order.</summary>
    public Task<Paged<T>> ApplyAsync<T>(IOrderedQueryable<T> rows, CancellationToken ct) =>
        (this with { CountCap = null }).ApplyAsync(rows, () => rows, newest: null, ct);

    private async Task<Paged<T>> ApplyAsync<T>(
        IQueryable<T> rows, Func<IQueryable<T>> sorted, Expression<Func<T, object?>>? newest, CancellationToken ct)
    {
        var (skip, size) = Window();
        var most = Math.Max(CountCap ?? int.MaxValue, skip + size);

        // One row more than the page holds says whether the list goes on, which often saves the count.
        var items = await sorted().Skip(skip).Take(size + 1).ToListAsync(ct);
        var total = skip + items.Count;
        if (items.Count > size ? total <= most : items.Count == 0 && skip > 0)
        {
            // From the newest down: what someone may see is more often recent, and those rows are in memory.
            total = await (CountCap is null ? rows : rows.OrderByDescending(newest!).Take(most + 1)).CountAsync(ct);
        }

        return new Paged<T>([.. items.Take(size)], Math.Min(total, most)) { IsCapped = total > most };
    }

    /// <summary>For a short list that is loaded already.</summary>
    public Paged<T> Apply<T>(IReadOnlyList<T> rows, SortKeys<T> sortKeys) => Apply([.. Sort(rows.AsQueryable(), sortKeys)]);

    /// <summary>For one that is also in its order.</summary>
    public Paged<T> Apply<T>(IReadOnlyList<T> rows)
    {
        var (skip, size) = Window();
        return new Paged<T>([.. rows.Skip(skip).Take(size)], rows.Count);
    }

    /// <summary>Without a wish of the caller's: first to last, and as many as a page can hold.</summary>
    public Paging ReadFromTheTop() => this with { PageSize = PageSize ?? LargestSize, SortOrder = SortOrder ?? "asc" };

    /// <summary>For a page, whose reader needs no exact total of a long list: the count stops at 1,000, or at the page's end.</summary>
    public Paging WithCappedCount() => this with { CountCap = MostCounted };

    /// <summary>For rows that no index finds, where a count reads many for each: a capped one stops at the page's end.</summary>
    public Paging WithoutCountingAhead() => CountCap is null ? this : this with { CountCap = 0 };

    private (int Skip, int Size) Window() => (Page ?? 1, PageSize ?? DefaultSize) switch
    {
        ( < 1 or > LastPage, _) => throw RefusalException.Invalid("page", $"page must be between 1 and {LastPage}."),
        (_, < 1 or > LargestSize) => throw RefusalException.Invalid("pageSize", $"pageSize must be between 1 and {LargestSize}."),
        var (page, size) => ((page - 1) * size, size),
    };

    /// <summary>All rows in the list's order, as an export wants them.</summary>
    public IQueryable<T> Sort<T>(IQueryable<T> rows, SortKeys<T> sortKeys)
    {
        var first = sortKeys.GetAt(0).Value;
        var key = string.IsNullOrEmpty(SortBy)
            ? first
            : sortKeys.GetValueOrDefault(SortBy)
                ?? throw RefusalException.Invalid("sortBy", $"sortBy must be one of: {string.Join(", ", sortKeys.Keys)}.");
        var ties = new[] { first, SortKeys<T>.Id }.OfType<Expression<Func<T, object?>>>().Where(tie => tie != key);
        return SortOrder switch
        {
            "asc" => ties.Aggregate(rows.OrderBy(key), Queryable.ThenBy),
            "desc" or "" or null => ties.Aggregate(rows.OrderByDescending(key), Queryable.ThenByDescending),
            _ => throw RefusalException.Invalid("sortOrder", "sortOrder must be asc or desc."),
        };
    }
}

public sealed class SortKeys<T> : OrderedDictionary<string, Expression<Func<T, object?>>>
{
    /// <summary>The last word on a tie, so that rows of one instant keep their pages. Null for rows without a stored id.</summary>
    internal static readonly Expression<Func<T, object?>>? Id = typeof(T).GetProperty("Id") is { CanWrite: true } id
        && Expression.Parameter(typeof(T)) is var row
        ? Expression.Lambda<Func<T, object?>>(Expression.Convert(Expression.Property(row, id), typeof(object)), row)
        : null;
}
