using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Requests;

[Scoped]
public sealed class WithdrawRequest(UnitOfWork work, RequestAccess access, CancelRun cancel)
{
    public static bool IsPossible(Request request) =>
        request is { ClosedAt: null, Status: not RequestStatus.Provisioning, Workflow: not Request.DirectWorkflow };

    public Task RunAsync(string requestId, CancellationToken ct) =>
        work.RunAsync(async () => await WithdrawAsync((await access.OpenAsync(requestId, Actions.Withdraw, ct)).Run, ct), ct);

    public Task ByLinkAsync(string? statusToken, CancellationToken ct) =>
        work.RunAsync(async () => await WithdrawAsync(await access.OpenByLinkAsync(statusToken, Actions.Withdraw, ct), ct), ct);

    private Task WithdrawAsync(Run run, CancellationToken ct) => IsPossible(run.Request)
        ? cancel.RunAsync(run, RequestStatus.Withdrawn, reason: null, ct)
        : throw RefusalException.Conflict(
            $"This request can no longer be withdrawn. Its status is: {RequestStatus.Describe(run.Request.Status)}.");
}
