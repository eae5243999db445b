using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Keeps an action from running. Its grants that wait for a second admin go with it.</summary>
[Scoped]
public sealed class StopAction(UarDb db, UnitOfWork work, Gate gate, ActionStates states, DirectGrants grants)
{
    public Task<LifecycleAction> CancelAsync(string id, CancellationToken ct) =>
        StopAsync(id, LifecycleState.Cancelled, action => action.CanBeCancelled, "Only an action that still waits can be cancelled.", ct);

    public Task<LifecycleAction> DeleteAsync(string id, CancellationToken ct) =>
        StopAsync(id, LifecycleState.Deleted, action => action.CanBeDeleted, "Only a waiting, failed or cancelled action can be deleted.", ct);

    private Task<LifecycleAction> StopAsync(
        string id, LifecycleState state, Func<LifecycleAction, bool> fits, string refusal, CancellationToken ct) =>
        work.RunAsync(
            async () =>
            {
                var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Lifecycle, id), ct);
                var action = await db.LifecycleActions.FindAsync([id], ct) ?? throw RefusalException.NotFound("action");
                if (action.State == LifecycleState.Queued && !LifecycleTypes.GivesAccess(action.Type) && await IsAboutAsync(action, admin, ct))
                {
                    throw await gate.DenyAsync(Actions.Manage, action.Target, "This action takes access from you. Ask another admin.", ct);
                }

                states.Move(fits(action) ? action : throw RefusalException.Conflict(refusal), state);
                foreach (var requestId in action.GrantRequestIds)
                {
                    await grants.DropHeldAsync(requestId, RequestStatus.Cancelled, "Its lifecycle action was stopped", ct);
                }

                return action;
            },
            ct);

    private async Task<bool> IsAboutAsync(LifecycleAction action, Principal admin, CancellationToken ct) =>
        action.DirectoryId == admin.DirectoryId || (await db.VpnRecords.FindAsync([action.VpnRecordId ?? ""], ct))?.IsHeldBy(admin) == true;
}
