using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Processes.Reviews;

/// <summary>
/// Records on a review row when the removal of a member without a grant was confirmed. The assignment cannot keep that time, as a later
/// grant would reuse it.
/// </summary>
internal sealed class SeenRemovals(UarDb db) : ISubscriber<AssignmentsConfirmed>
{
    public async Task HandleAsync(AssignmentsConfirmed happened, CancellationToken ct)
    {
        var removals = happened.Assignments.Where(each => each is { Wanted: Wanted.Absent, RequestId: null }).ToDictionary(each => each.Id);
        var items = db.ReviewItems.Among(item => item.AssignmentId, [.. removals.Keys]).Where(item => item.RemovedAt == null);
        foreach (var item in removals.Count == 0 ? [] : await items.ToListAsync(ct))
        {
            item.RemovedAt = removals[item.AssignmentId!].ConfirmedAt;
        }
    }
}
