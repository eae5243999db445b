using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Insight.Reports;

/// <summary>A report row's sort position: its time, then a unique key that breaks ties.</summary>
internal sealed class ReportRow
{
    public required string Key { get; init; }

    public required DateTimeOffset At { get; init; }

    public required string GrantId { get; init; }

    public string Kind { get; init; } = "";

    public long Event { get; init; }
}

internal static class ReportRows
{
    private const int Batch = 500;

    /// <summary>Streams the rows by keyset paging. Each batch is a separate query, so a slow download holds no connection.</summary>
    public static async IAsyncEnumerable<T> StreamAsync<T>(
        this IQueryable<ReportRow> rows, Func<IReadOnlyList<ReportRow>, Task<IReadOnlyList<T>>> read,
        [EnumeratorCancellation] CancellationToken ct)
    {
        for (var rest = rows; ;)
        {
            var batch = await rest.OrderBy(row => row.At).ThenBy(row => row.Key).Take(Batch).ToListAsync(ct);
            foreach (var item in await read(batch))
            {
                yield return item;
            }

            if (batch.Count < Batch)
            {
                yield break;
            }

            var (at, key) = (batch[^1].At, batch[^1].Key);
#pragma warning disable CA1309, CA1310 // The database compares, in the collation that it sorts by.
            rest = rows.Where(row => row.At > at || (row.At == at && string.Compare(row.Key, key) > 0));
#pragma warning restore CA1309, CA1310
        }
    }
}
