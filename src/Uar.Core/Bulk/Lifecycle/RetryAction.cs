using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Runs a failed action again from its start, in the name of whoever retries it.</summary>
[Scoped]
public sealed class RetryAction(UarDb db, UnitOfWork work, Gate gate, ActionStates states)
{
    public Task RunAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Lifecycle, id), ct);
            var action = await db.LifecycleActions.FindAsync([id], ct) ?? throw RefusalException.NotFound("action");
            if (action.State != LifecycleState.Failed)
            {
                throw RefusalException.Conflict("Only a failed action can be retried.");
            }

            (action.Error, action.AppliedAt, action.CompletedAt, action.Outcome) = (null, null, null, []);
            await states.HurryAsync(action, admin, "retry", ct);
        },
        ct);
}
