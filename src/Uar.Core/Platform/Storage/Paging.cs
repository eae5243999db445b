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

    /// <summary>The sort key for a missing end date. SQLite and PostgreSQL disagree on where nulls go.</summary>
    public static readonly DateTimeOffset Never = new(9999, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>Counting stops at this many rows, or at the end of the page if that is later. Null counts all rows.</summary>
    private int? CountCap { get; init; }

    /// <param name="sortKeys">What <see cref="SortBy"/> may name. The first is the default, and breaks ties.</param>
    public Task<Paged<T>> ApplyAsync<T>(IQueryable<T> rows, SortKeys<T> sortKeys, CancellationToken ct) =>
        ApplyAsync(rows, sortKeys, groups: null, ct);

    /// <param name="groups">If the chosen key has few values: a filter for each value, in ascending order.</param>
    public Task<Paged<T>> ApplyAsync<T>(
        IQueryable<T> rows, SortKeys<T> sortKeys, IEnumerable<Expression<Func<T, bool>>>? groups, CancellationToken ct) =>
        PageAsync(rows, new Sorting<T>(sortKeys, SortBy, SortOrder).Split(rows, groups), sortKeys.GetAt(0).Value, ct);

    /// <summary>Pages a query that has a fixed order.</summary>
    public Task<Paged<T>> ApplyAsync<T>(IOrderedQueryable<T> rows, CancellationToken ct) =>
        (this with { CountCap = null }).PageAsync(rows, [rows], newest: null, ct);

    private async Task<Paged<T>> PageAsync<T>(
        IQueryable<T> rows, List<IQueryable<T>> sorted, Expression<Func<T, object?>>? newest, CancellationToken ct)
    {
        var (skip, size) = Window();
        var most = Math.Max(CountCap ?? int.MaxValue, skip + size);

        // Fetch one extra row to see whether more follow. If none do, the total is known without a count.
        var items = await ReadAsync(sorted, skip, size + 1, ct);
        var total = skip + items.Count;
        if (items.Count > size ? total <= most : items.Count == 0 && skip > 0)
        {
            // A capped count goes newest first: recent rows are more likely to match, and to be in the database's cache.
            total = await (CountCap is null ? rows : rows.OrderByDescending(newest!).Take(most + 1)).CountAsync(ct);
        }

        return new Paged<T>([.. items.Take(size)], Math.Min(total, most)) { IsCapped = total > most };
    }

    /// <summary>Sorts and pages a short list in memory.</summary>
    public Paged<T> Apply<T>(IReadOnlyList<T> rows, SortKeys<T> sortKeys) => Apply([.. Sort(rows.AsQueryable(), sortKeys)]);

    /// <summary>Pages a list in memory that is already sorted.</summary>
    public Paged<T> Apply<T>(IReadOnlyList<T> rows)
    {
        var (skip, size) = Window();
        return new Paged<T>([.. rows.Skip(skip).Take(size)], rows.Count);
    }

    /// <summary>Defaults to ascending order and the largest page size, unless the caller chose otherwise.</summary>
    public Paging ReadFromTheTop() => this with { PageSize = PageSize ?? LargestSize, SortOrder = SortOrder ?? "asc" };

    /// <summary>Stops counting at 1,000 rows, or at the page's end if that is later. For web pages, which need no exact total.</summary>
    public Paging WithCappedCount() => this with { CountCap = MostCounted };

    /// <summary>Makes a capped count stop at the page's end. For filters that no index serves, where counting reads many rows.</summary>
    public Paging WithoutCountingAhead() => CountCap is null ? this : this with { CountCap = 0 };

    private static async Task<List<T>> ReadAsync<T>(List<IQueryable<T>> parts, int skip, int take, CancellationToken ct)
    {
        var items = new List<T>();
        foreach (var part in parts.TakeWhile(_ => items.Count < take))
        {
            items.AddRange(await part.Skip(skip).Take(take - items.Count).ToListAsync(ct));
            skip = items.Count > 0 || skip == 0 || part == parts[^1] ? 0 : Math.Max(0, skip - await part.CountAsync(ct));
        }

        return items;
    }

    private (int Skip, int Size) Window() => (Page ?? 1, PageSize ?? DefaultSize) switch
    {
        ( < 1 or > LastPage, _) => throw RefusalException.Invalid("page", $"page must be between 1 and {LastPage}."),
        (_, < 1 or > LargestSize) => throw RefusalException.Invalid("pageSize", $"pageSize must be between 1 and {LargestSize}."),
        var (page, size) => ((page - 1) * size, size),
    };

    /// <summary>All rows in the list's order, as an export wants them.</summary>
    public IQueryable<T> Sort<T>(IQueryable<T> rows, SortKeys<T> sortKeys) => new Sorting<T>(sortKeys, SortBy, SortOrder).Sort(rows);
}
