using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Reviews;

/// <summary>
/// Stops a review's repeats, and can cancel the review itself. Given answers stand, and unanswered rows then keep their access.
/// </summary>
[Scoped]
public sealed class StopReview(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public Task RunAsync(string id, bool cancels, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Review, id), ct);
            var review = await db.Reviews.FindAsync([id], ct) ?? throw RefusalException.NotFound("review");
            if (cancels ? !review.TakesAnswersAt(clock.GetUtcNow()) : review.NextAt is null)
            {
                throw RefusalException.Conflict(cancels ? "This review is over already." : "No further review follows this one.");
            }

            (review.NextAt, review.CancelledBy) = (null, cancels ? admin.Username : review.CancelledBy);
            audit.Record(cancels ? "review.cancelled" : "review.repeat_stopped", review.Target);
            if (cancels)
            {
                work.Enqueue(new CloseReview(id));
            }
        },
        ct);
}
