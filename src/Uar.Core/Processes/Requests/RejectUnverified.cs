using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>Lets an admin turn a request down before its address is confirmed, when there is no approval to answer yet.</summary>
[Scoped]
public sealed class RejectUnverified(UnitOfWork work, RequestAccess access, CancelRun cancel)
{
    public Task RunAsync(string requestId, string? reason, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, _) = await access.OpenAsync(requestId, Actions.Manage, ct);
            var why = UserText.Required(
                reason, "reason", UserText.LongestComment, "Give a reason for rejecting. The requester will read it.");
            if (!run.Tasks.Exists(task => task is { Kind: TaskKind.Verification, State: TaskState.Open }))
            {
                throw RefusalException.Conflict("This request no longer waits for its address to be confirmed.");
            }

            await cancel.RunAsync(run, RequestStatus.Rejected, why, ct);
        },
        ct);
}
