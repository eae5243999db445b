using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Reviews;

/// <param name="Choice"><c>keep</c> or <c>end</c>.</param>
/// <param name="Comment">For staff and the evidence.</param>
public sealed record ReviewChoice(string? ItemId, string? Choice, string? Comment = null);

/// <param name="Name">Null when the row is not the caller's to see.</param>
/// <param name="Error">Why this one was not decided; null when it was.</param>
public sealed record ReviewResult(string? ItemId, string? Choice, string? Name, string? Error);

/// <summary>Keeps or ends rows of a review. One that is refused holds up no other, and the first answer to a row counts.</summary>
[Scoped]
public sealed class DecideReview(UarDb db, UnitOfWork work, ReviewAccess access, SettleItems settle, SiteSettings site, TimeProvider clock)
{
    public const int MostAtOnce = Paging.LargestSize;

    public Task<List<ReviewResult>> RunAsync(string id, IReadOnlyList<ReviewChoice?> choices, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var opened = await access.OpenAsync(id, Actions.Decide, ct);
            if (choices.Count is 0 or > MostAtOnce)
            {
                throw RefusalException.Invalid(
                    "decisions", $"Choose keep or end for at least one row, and for at most {MostAtOnce} at a time.");
            }

            List<string> ids = [.. choices.Select(each => each?.ItemId).OfType<string>().Where(each => !each.Contains('\0'))];
            var items = (await db.ReviewItems.Among(item => item.Id, ids).ToListAsync(ct))
                .Where(item => item.ReviewId == id).ToDictionary(item => item.Id);
            var ending = choices.Where(each => each?.Choice == Choices.End).Select(each => items.GetValueOrDefault(each!.ItemId ?? ""));
            await settle.BeginAsync([.. items.Values], ending.OfType<ReviewItem>(), ct);
            var results = new List<ReviewResult>();
            foreach (var choice in choices.Select(each => each ?? new ReviewChoice(null, null)))
            {
                var item = items.GetValueOrDefault(choice.ItemId ?? "");
                var error = await DecideAsync(opened, item, choice, ct);
                results.Add(
                    new ReviewResult(choice.ItemId, choice.Choice, item is null || opened.SeatFor(item) is null ? null : item.Name, error));
            }

            await settle.FinishAsync(ct);
            return results;
        },
        ct);

    /// <returns>Null when it was decided.</returns>
    private async Task<string?> DecideAsync(OpenedReview opened, ReviewItem? item, ReviewChoice choice, CancellationToken ct)
    {
        var (review, person) = (opened.Review, opened.Person);
        if (item is null || opened.SeatFor(item) is not { } seat)
        {
            return item is not null && person.Is(item.PersonId)
                ? "You cannot review your own access."
                : "No such row waits for you in this review.";
        }

        var objection = choice switch
        {
            { Choice: not (Choices.Keep or Choices.End) } => "Choose keep or end.",
            { Comment: { } text } when text.Length > UserText.LongestComment || text.Contains('\0') =>
                $"A comment is plain text of at most {UserText.LongestComment:N0} characters.",
            _ when item.SettledAt is { } at => $"{item.Outcome()}, on {site.Format(at)}.",
            _ when !review.TakesAnswersAt(clock.GetUtcNow()) =>
                review.CancelledBy is null ? $"The time to answer ran out at {site.FormatEnd(review.Due)}." : "The review was cancelled.",
            _ => null,
        };
        if (objection is null)
        {
            (item.DeciderId, item.Decider) = (person.PersonId, $"{person.Name} ({person.Username})");
            item.OnBehalfOf = seat.Absent?.Username ?? (opened.Seats.ContainsKey(item.RequestId) ? null : "its reviewers");
            item.Comment = string.IsNullOrWhiteSpace(choice.Comment) ? null : choice.Comment.Trim();
            await settle.SettleAsync(review, item, choice.Choice!, SettledBy.Answer, ct);
        }

        return objection;
    }
}
