using Uar.Core.Access.Grants;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Accounts;

[Scoped]
public sealed class Invitations(ReadyMail ready)
{
    /// <summary>Only an account that we made for this address, and that has no password yet, gets a link to set one.</summary>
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
