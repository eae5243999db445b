using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>Mails a new link to confirm the address. Earlier links stop working; the deadline stays.</summary>
[Scoped]
public sealed class ResendVerification(
    UnitOfWork work, RequestAccess access, LinkStore links, TaskMail mail, AuditLog audit, TimeProvider clock)
{
    public Task RunAsync(string requestId, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, _) = await access.OpenAsync(requestId, Actions.Manage, ct);
            var task = Resends.VerificationOf(run, clock.GetUtcNow())
                ?? throw RefusalException.Conflict("This request does not wait for its address to be confirmed.");
            await links.SpendAsync(LinkPurpose.Verify, task.Id, ct);
            mail.Ask(run.Request, task);
            audit.Record("access_request.verification_resent", run.Request.Target);
        },
        ct);
}
