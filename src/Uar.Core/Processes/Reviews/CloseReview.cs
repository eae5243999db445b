using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Reviews;

/// <summary>
/// Closes a review once no row is open. At the due time it first settles the open rows by <see cref="Review.OnSilence"/>, whatever the
/// workflow does.
/// </summary>
[JobName("review.close")]
public sealed record CloseReview(string ReviewId, bool IsForDueTime = false) : IJob
{
    string IJob.Queue => Queues.Steps;

    string? IJob.RequestId => null;
}

internal sealed class CloseReviewHandler(
    UarDb db, UnitOfWork work, SettleItems settle, RunStore runs, Engine engine, WaitingJobs later, AuditLog audit, TimeProvider clock)
    : JobHandler<CloseReview>
{
    private const int RowsAtATime = 200;
    private const int PartsAtATime = 50;

    protected override Task RunAsync(CloseReview job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (review, now) = ((await db.Reviews.FindAsync([job.ReviewId], ct))!, clock.GetUtcNow());
            var open = db.ReviewItems.Where(item => item.ReviewId == review.Id && item.Choice == null);
            if (review.ClosedAt is not null || (review.TakesAnswersAt(now) && await open.AnyAsync(ct)))
            {
                // The node that found it due may have a clock that is ahead of ours.
                if (job.IsForDueTime && review.ClosedAt is null)
                {
                    later.Add(job, delay: review.Due - now);
                }

                return;
            }

            work.IsBulk = true;
            if (await SettleAsync(review, await open.Take(RowsAtATime).ToListAsync(ct), ct) || await StopPartsAsync(review, ct))
            {
                work.Enqueue(job);
                return;
            }

            review.ClosedAt = now;
            audit.Record("review.closed", review.Target, await db.CountsAsync(review, ct));
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(CloseReview job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("A review that is due has not closed") { MustSucceed = true });

    private async Task<bool> SettleAsync(Review review, List<ReviewItem> items, CancellationToken ct)
    {
        var (choice, by) = review.CancelledBy is null ? (review.OnSilence, SettledBy.Silence) : (Choices.None, SettledBy.Cancellation);
        await settle.BeginAsync(items, choice == Choices.End ? items : [], ct);
        var asked = (await db.Tasks.AsNoTracking().Include(task => task.Audiences)
                .Among(task => task.RequestId, [.. items.Select(item => item.RequestId).Distinct()]).ToListAsync(ct))
            .SelectMany(task => task.Audiences, (task, audience) => (task.RequestId, Name: Audience.Describe(audience.Written)))
            .Distinct().ToLookup(each => each.RequestId, each => each.Name);
        foreach (var item in items.Where(item => item.Choice is null))
        {
            item.Decider = by == SettledBy.Silence ? string.Join(", ", asked[item.RequestId]) : null;
            await settle.SettleAsync(review, item, choice, by, ct);
        }

        await settle.FinishAsync(ct);
        return items.Count > 0;
    }

    /// <summary>
    /// Cancels a batch of the review's parts that still have an open task, and returns true if there were any. Other parts run on.
    /// </summary>
    private async Task<bool> StopPartsAsync(Review review, CancellationToken ct)
    {
        var asking = db.Tasks.Where(task => task.Request!.ReviewId == review.Id && task.ClosedAt == null)
            .Select(task => task.RequestId).Distinct();
        var ids = await asking.Take(PartsAtATime).ToListAsync(ct);
        foreach (var id in ids)
        {
            await engine.CancelAsync(await runs.OfRequestAsync(id, ct), RequestStatus.Closed, ct);
        }

        return ids.Count > 0;
    }
}
