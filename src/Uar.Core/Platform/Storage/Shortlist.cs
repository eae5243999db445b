using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Asks an index for up to 1,000 matching ids. With few matches it is fastest to fetch them by id; with many, to scan the list in order
/// until a page is full. Neither database can predict which case a search or a person's rights will give.
/// </summary>
internal static class Shortlist
{
    public const int Longest = 1000;

    /// <returns>Null when there are too many.</returns>
    public static List<string>? Of(List<string> ids) => ids.Count <= Longest ? ids : null;

    public static async Task<List<string>?> OfAsync(IQueryable<string> ids, CancellationToken ct) =>
        Of(await ids.Take(Longest + 1).ToListAsync(ct));
}
