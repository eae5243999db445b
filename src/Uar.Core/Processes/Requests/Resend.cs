using Uar.Core.People.Accounts;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>Sends one of a request's mails again, with a new link. The admin cannot add text to it.</summary>
[Scoped]
public sealed class Resend(
    RequestAccess access, ResendVerification verification, NotifyApprovers approvers,
    ResendInvitation invitation, AskForPasswordReset reset)
{
    public Task RunAsync(string requestId, ResendKind? kind, CancellationToken ct) => kind switch
    {
        ResendKind.Verification => verification.RunAsync(requestId, ct),
        ResendKind.Approvers => approvers.MailAsync(requestId, ct),
        ResendKind.Invitation => invitation.RunAsync(requestId, ct),
        ResendKind.PasswordReset => ResetAsync(requestId, ct),
        _ => throw RefusalException.Invalid("mail", "Choose the mail to send."),
    };

    private async Task ResetAsync(string requestId, CancellationToken ct)
    {
        var (run, _) = await access.OpenAsync(requestId, Actions.Manage, ct);
        var account = run.Request is { Status: RequestStatus.Approved, Account: { } own }
            ? own
            : throw RefusalException.Conflict("This request has no account in use.");
        await reset.ForSomeoneAsync(account.DirectoryId, requestId, ct);
    }
}
