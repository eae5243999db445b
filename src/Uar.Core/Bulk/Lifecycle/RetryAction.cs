using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Runs a failed action again from its start, in the name of whoever retries it.</summary>
[Scoped]
public sealed class RetryAction(UarDb db, UnitOfWork work, Gate gate, QueuedActions queue)
{
    public Task RunAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Lifecycle, id), ct);
            var action = await queue.OpenAsync(id, ct);
            if (action.Status != LifecycleState.Failed)
            {
                throw RefusalException.Conflict("Only a failed action can be retried.");
            }

            // Keeps the grants from earlier attempts that have not ended, so that an undo still ends them.
            action.RequestIds = await db.Grants.Among(grant => grant.RequestId, action.RequestIds)
                .Where(grant => grant.State != GrantState.Ended)
                .Select(grant => grant.RequestId).ToListAsync(ct);
            action.Outcome = [];
            await queue.HurryAsync(action, admin, "retry", ct);
        },
        ct);
}
