using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Reviews;

/// <param name="GrantId">Null for a member without a grant, who has no <paramref name="Holding"/> either.</param>
/// <param name="Person">The holder's username.</param>
/// <param name="Choice">Keep or end. Null while the row is open, or if the review was cancelled before an answer.</param>
/// <param name="Outcome">Who or what settled it, in words.</param>
public sealed record ReviewItemView(
    string Id,
    string? GrantId,
    string Person,
    string Name,
    string Resource,
    string ResourceName,
    Holding? Holding,
    IReadOnlyList<string> StandsOut,
    string? Choice,
    string Outcome,
    DateTimeOffset? SettledAt,
    string? Comment,
    bool MayAnswer);

/// <param name="Open">True for the rows that wait, false for the others.</param>
/// <param name="Own">True leaves out what is addressed to others, also for those who may see it.</param>
/// <param name="Part">The id of one part.</param>
public sealed record ReviewItemFilter(bool? Open = null, bool Own = false, string? Part = null);

/// <summary>The rows of a review that the caller may answer or see. Those that stand out come first.</summary>
[Scoped]
public sealed class ListReviewItems(UarDb db, ReviewAccess access, Holdings holdings, TimeProvider clock)
{
    public async Task<Paged<ReviewItemView>> RunAsync(string id, ReviewItemFilter filter, Paging paging, CancellationToken ct) =>
        await RunAsync(await access.OpenAsync(id, Actions.View, ct), filter, paging, ct);

    public async Task<Paged<ReviewItemView>> RunAsync(OpenedReview opened, ReviewItemFilter filter, Paging paging, CancellationToken ct)
    {
        var (review, items) = (opened.Review, db.ReviewItems.AsNoTracking());
        items = opened.SeesAll && !filter.Own ? items.Where(item => item.ReviewId == review.Id) : opened.Own(items);
        items = filter.Part is { Length: > 0 } part ? items.Where(item => item.RequestId == part) : items;
        items = filter.Open switch { true => items.Where(item => item.Choice == null), false => items.Where(item => item.Choice != null), _ => items };
        var page = await paging.ReadFromTheTop().ApplyAsync(
            items.OrderByDescending(item => item.Weight).ThenBy(item => item.Name).ThenBy(item => item.Id), ct);

        var facts = await holdings.OfAsync(
            [.. page.Items.SelectMany(item => item.EarlierGrantIds.Take(1).Append(item.GrantId)).OfType<string>()], ct);

        // Extended access shows the start and the reason of its first grant, and the end of its latest.
        Holding? HoldingOf(ReviewItem item) => item is { GrantId: { } id, EarlierGrantIds: [var first, ..] }
            ? facts[first] with { Until = facts[id].Until }
            : facts.GetValueOrDefault(item.GrantId ?? "");
        var names = await db.Resources.Among(each => each.Key, [.. page.Items.Select(item => item.ResourceKey).Distinct()])
            .ToDictionaryAsync(each => each.Key, each => each.Name, ct);
        var takesAnswers = review.TakesAnswersAt(clock.GetUtcNow());
        return page.Select(item => new ReviewItemView(
            item.Id, item.GrantId, item.Username, item.Name, item.ResourceKey, names.GetValueOrDefault(item.ResourceKey, item.ResourceKey),
            HoldingOf(item), item.StandsOut,
            item.Choice == Choices.None ? null : item.Choice, item.Outcome(), item.SettledAt, item.Comment,
            takesAnswers && item.Choice is null && opened.SeatFor(item) is not null));
    }
}
