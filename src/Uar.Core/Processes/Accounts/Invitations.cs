using Uar.Core.Access.Grants;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Accounts;

[Scoped]
public sealed class Invitations(ReadyMail ready)
{
    /// <summary>
    /// Mails the requester that access is ready. The mail has a link to set a password only if Uar created the account for this address,
    /// and the account has no password yet.
    /// </summary>
    /// <param name="otherwise">The template for anyone else.</param>
    public void Send(Request request, Grant? grant, string otherwise = ReadyMail.Template)
    {
        if (request.Email is not { } address)
        {
            return;
        }

        ready.Send(grant, request.Account is { AwaitsActivation: true } account && account.Email == address
            ? new OutgoingMail(address, "account-invitation", request.Id) { Link = new LinkOrder(LinkPurpose.Activate, account.Id) }
            : new OutgoingMail(address, otherwise, request.Id));
    }
}
