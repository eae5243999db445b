using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Accounts;

/// <summary>Mails a new link to choose the first password. Earlier links stop working.</summary>
[Scoped]
public sealed class ResendInvitation(UnitOfWork work, RequestAccess access, LinkStore links, Invitations invitations, AuditLog audit)
{
    public Task RunAsync(string requestId, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, _) = await access.OpenAsync(requestId, Actions.Manage, ct);
            if (run.Request is not { Status: RequestStatus.Approved, Account: { } account } || run.Grant?.State == GrantState.Ended)
            {
                throw RefusalException.Conflict("Only an approved request whose access still lasts has an invitation to send.");
            }

            if (!account.AwaitsActivation || account.Email != run.Request.Email)
            {
                throw RefusalException.Conflict("This account has a password already. Its holder can ask for a reset.");
            }

            await links.SpendAsync(LinkPurpose.Activate, account.Id, ct);
            invitations.Send(run.Request, run.Grant);
            audit.Record("access_request.invitation_resent", run.Request.Target);
        },
        ct);
}
