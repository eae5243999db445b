using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Activities.Accounts;

internal sealed class InviteToAccount(Invitations invitations) : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        "account.invite", "Invite", "Tells the requester of the approval. For a new account, the mail holds a link to choose a password.")
    {
        Effect = ActivityEffect.Invites,
        Grants = true,
    };

    public Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        invitations.Send(step.Request, step.Run.Grant);
        return Step.Done;
    }
}
