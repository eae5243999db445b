using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Reviews;

/// <param name="Ended">The rows that were ended, including those whose grant ended in another way before anyone answered.</param>
/// <param name="BySilence">How many of the kept and ended rows were settled because nobody answered in time.</param>
public sealed record ReviewCounts(int Total, int Kept, int Ended, int Open, int BySilence);

public static class ReviewQueries
{
    public static async Task<ReviewCounts> CountsAsync(this UarDb db, Review review, CancellationToken ct) =>
        (await db.CountsAsync([review.Id], ct))(review.Id);

    /// <returns>A function that gives a review's counts by its id.</returns>
    public static async Task<Func<string, ReviewCounts>> CountsAsync(this UarDb db, List<string> ids, CancellationToken ct)
    {
        var counted = (await db.ReviewItems.Among(item => item.ReviewId, ids)
            .GroupBy(item => new { item.ReviewId, item.Choice, item.SettledBy })
            .Select(alike => new { alike.Key, Count = alike.Count() }).ToListAsync(ct)).ToLookup(each => each.Key.ReviewId);
        int Of(string id, string? choice) => counted[id].Where(each => each.Key.Choice == choice).Sum(each => each.Count);
        return id => new ReviewCounts(
            counted[id].Sum(each => each.Count), Of(id, Choices.Keep), Of(id, Choices.End), Of(id, null),
            counted[id].Where(each => each.Key.SettledBy == SettledBy.Silence).Sum(each => each.Count));
    }
}
