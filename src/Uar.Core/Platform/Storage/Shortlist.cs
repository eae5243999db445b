using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Rows that are rare are best fetched by id, and rows that are common by reading the list in its order until a page is full. Neither
/// database can tell which a search or a person's rights will give, so an index is asked first.
/// </summary>
internal static class Shortlist
{
    public const int Longest = 1000;

    /// <returns>Null when there are too many.</returns>
    public static List<string>? Of(List<string> ids) => ids.Count <= Longest ? ids : null;

    public static async Task<List<string>?> OfAsync(IQueryable<string> ids, CancellationToken ct) =>
        Of(await ids.Take(Longest + 1).ToListAsync(ct));
}
